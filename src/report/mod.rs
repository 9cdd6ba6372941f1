//! Everything that may look at a whole graph and an answer: checks, scores and pictures.

mod answer;
mod check;
mod cliques;
mod column;
mod comparison;
mod cycles;
mod directory;
mod exactness;
mod levels;
mod overlaps;
pub(crate) mod plot;
mod profiles;
mod quality;
mod rejection;
mod render;
mod seeded;
mod shortfall;
mod summary;
mod sweep_tables;
mod trial_warnings;
mod trials;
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
