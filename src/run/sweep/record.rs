//! What is known of a sweep without its rows.

use serde::Serialize;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::run::job::{Failure, Status};

/// Many jobs that differ in some settings and in their seeds.
#[derive(Clone, Debug, Serialize, ToSchema)]
pub(crate) struct SweepRecord {
    pub id: Uuid,
    pub name: String,
    /// It has `succeeded` once every trial has ended, however they did. It has `failed` if the
    /// server died three times without a trial ending.
    pub status: Status,
    /// Why it has `failed`. A trial that fails does not fail its sweep.
    #[schema(required)]
    pub error: Option<Failure>,
    pub seed: u64,
    /// The trials that have ended.
    pub done: u32,
    /// All its trials. A search's ends with its counterexample, once it has one.
    pub total: u32,
    pub version: String,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(format = DateTime, required)]
    pub finished_at: Option<String>,
}
