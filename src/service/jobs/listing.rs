//! A page of jobs. A job repeats its parameters, so a thousand of them can be longer than the memory limit.

use std::sync::Arc;

use super::COPIES_OF_STORED_TEXT;
use crate::run::Job;
use crate::service::Shared;
use crate::service::budget::Reservation;
use crate::service::refusal::Result;
use crate::store::{JobFilter, Page, PageRequest};

const BYTES_PER_BATCH: u64 = 256 << 10;
/// What a job has beside its parameters and its report.
const FIXED_BYTES_PER_JOB: u64 = 512;

pub(crate) struct JobListing {
    shared: Arc<Shared>,
    filter: JobFilter,
    /// The part of the page that has not been read.
    rest: PageRequest,
    jobs_per_batch: u32,
    /// Once all batches have been read, the cursor of the next page.
    pub next: Option<String>,
}

impl JobListing {
    pub(super) async fn new(
        shared: Arc<Shared>,
        filter: JobFilter,
        page: PageRequest,
        held: &Reservation,
    ) -> Result<Self> {
        let job_bytes = FIXED_BYTES_PER_JOB + shared.store.longest_job(&filter, page).await?;
        let jobs_per_batch = (BYTES_PER_BATCH / job_bytes).clamp(1, page.limit.into());
        // One job more is read, to know whether there is another batch.
        held.grow(COPIES_OF_STORED_TEXT * (jobs_per_batch + 1) * job_bytes).await?;
        Ok(Self { shared, filter, rest: page, jobs_per_batch: jobs_per_batch as u32, next: None })
    }

    pub fn is_finished(&self) -> bool {
        self.rest.limit == 0
    }

    pub async fn next_batch(&mut self) -> Result<Vec<Job>> {
        let batch = PageRequest { limit: self.jobs_per_batch.min(self.rest.limit), ..self.rest };
        let Page { items, next } = self.shared.store.jobs(&self.filter, batch).await?;
        self.rest = match next.as_deref().and_then(|cursor| cursor.parse().ok()) {
            Some(before) => PageRequest { limit: self.rest.limit - batch.limit, before },
            None => PageRequest { limit: 0, ..self.rest },
        };
        self.next = next;
        Ok(items.into_iter().map(|job| self.shared.queue.with_progress(job)).collect())
    }
}
