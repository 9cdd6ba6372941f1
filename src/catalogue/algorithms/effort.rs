//! `effort`, which multiplies a search's budget of local steps.

use crate::invalid::Invalid;

const MAX_EFFORT: f64 = 1e6;

pub(super) fn resolve(given: Option<f64>) -> Result<f64, Invalid> {
    let effort = given.unwrap_or(1.0);
    if effort > 0.0 && effort <= MAX_EFFORT {
        return Ok(effort);
    }
    let detail = format!("`effort` must be above 0 and at most {MAX_EFFORT}, not {effort}");
    Err(Invalid::at("effort", detail))
}
