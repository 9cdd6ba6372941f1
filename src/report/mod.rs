//! Everything that may look at a whole graph and an answer: checks, scores and pictures.

mod answer;
mod check;
#[path = "check/cliques.rs"]
mod cliques;
#[path = "export/columns.rs"]
mod column;
#[path = "explore/comparison.rs"]
mod comparison;
#[path = "check/cycles.rs"]
mod cycles;
#[path = "explore/nodes.rs"]
mod directory;
#[path = "score/exactness.rs"]
mod exactness;
mod excerpt;
#[path = "answer/levels.rs"]
mod levels;
#[path = "score/contingency.rs"]
mod overlaps;
pub(crate) mod plot;
#[path = "explore/profiles.rs"]
mod profiles;
#[path = "score/quality.rs"]
mod quality;
#[path = "check/rejection.rs"]
mod rejection;
#[path = "export/json.rs"]
mod render;
#[path = "score/seeded.rs"]
mod seeded;
#[path = "sweep/shortfall.rs"]
mod shortfall;
#[path = "score/summary.rs"]
mod summary;
#[path = "sweep/tables.rs"]
mod sweep_tables;
#[path = "sweep/warnings.rs"]
mod trial_warnings;
#[path = "sweep/trial.rs"]
mod trials;
#[path = "check/values/mod.rs"]
mod values;

pub(crate) use self::answer::Answer;
pub(crate) use self::check::{Guarantee, Promises, check};
pub(crate) use self::comparison::Comparison;
pub(crate) use self::directory::{Directory, NodePage, NodeSearch, Slice};
pub(crate) use self::exactness::ExactnessWatch;
pub(crate) use self::profiles::{CommunityProfile, profiles};
pub(crate) use self::quality::least_conductance;
pub(crate) use self::rejection::Rejection;
pub(crate) use self::render::{JobResult, attributes, write_groups, write_json};
pub(crate) use self::summary::{Remarks, Summary};
pub(crate) use self::sweep_tables::{TrialLine, rows_as_csv, trials_as_csv};
pub(crate) use self::trial_warnings::warnings_on;
pub(crate) use self::trials::{Row, Spread, Trial};
pub(crate) use self::values::{Check, Claim, NodeValues};
