//! A sweep's warnings: how many of its trials fell short in each way, and why most of them did.

use std::collections::BTreeMap;

use super::shortfall::Shortfall;
use super::trial::Trial;

const FELL_BACK: &str = "fell back on `upcast`, which gathers edges at one node; their answers are its own, \
    and their costs those of both searches";
const UNPLANTED: &str =
    "count as successes with a set of which under half is planted; see `precision`";

/// Causes beyond this many are not told apart, since a script can fail in other words every time.
const MOST_CAUSES: usize = 256;

/// Counts what the warnings say. Trials are added in the order of their numbers.
#[derive(Default)]
pub(crate) struct WarningCounts {
    trials: u32,
    by_shortfall: BTreeMap<Shortfall, Causes>,
    fell_back: u32,
    mostly_unplanted: u32,
}

/// The trials that fell short in one way.
#[derive(Default)]
struct Causes {
    trials: u32,
    /// By the code of the error, and the reason without its particulars.
    by_cause: BTreeMap<(Option<String>, Option<String>), Cause>,
}

struct Cause {
    trials: u32,
    first_number: u32,
    first_reason: Option<String>,
}

impl WarningCounts {
    pub fn add(&mut self, number: u32, trial: &Trial) {
        self.trials += 1;
        if let Some(shortfall) = trial.shortfall().filter(|way| Shortfall::DOUBTFUL.contains(way)) {
            self.by_shortfall.entry(shortfall).or_default().add(number, trial);
        }
        self.fell_back += u32::from(trial.fell_back);
        let is_imprecise = trial.measures.get("precision").is_some_and(|&share| share < 0.5);
        let has_set = trial.measures.contains_key("largest_set");
        self.mostly_unplanted += u32::from(trial.is_success && has_set && is_imprecise);
    }

    pub fn sentences(&self) -> Vec<String> {
        let total = self.trials;
        let mut sentences = Vec::new();
        for (&shortfall, causes) in &self.by_shortfall {
            let (count, what, cause) = (causes.trials, shortfall.predicate(), causes.commonest());
            let fate = if shortfall == Shortfall::Failed { "omit" } else { "include" };
            let them = if count == 1 { "it" } else { "them" };
            let cause = cause.unwrap_or_default();
            sentences
                .push(format!("{count} of {total} trials {what}; the means {fate} {them}.{cause}"));
        }
        for (count, what) in [(self.fell_back, FELL_BACK), (self.mostly_unplanted, UNPLANTED)] {
            sentences.extend((count > 0).then(|| format!("{count} of {total} trials {what}.")));
        }
        sentences
    }
}

impl Causes {
    fn add(&mut self, number: u32, trial: &Trial) {
        self.trials += 1;
        // One limit has several wordings, by what the nodes were doing when they met it.
        let is_limit = trial.error.as_ref().is_some_and(|code| code.ends_with("_limit"));
        let reason = trial.reason.as_deref().filter(|_| !is_limit);
        let key = (trial.error.clone(), reason.map(without_particulars));
        if let Some(cause) = self.by_cause.get_mut(&key) {
            cause.trials += 1;
        } else if self.by_cause.len() < MOST_CAUSES {
            let first_reason = trial.reason.clone();
            self.by_cause.insert(key, Cause { trials: 1, first_number: number, first_reason });
        }
    }

    /// A sentence to append, which starts with a space; `None` if no cause was recorded.
    fn commonest(&self) -> Option<String> {
        let ((code, _), cause) = self.by_cause.iter().max_by_key(|(_, cause)| cause.trials)?;
        let (count, number) = (cause.trials, cause.first_number);
        let cause = match (code, &cause.first_reason) {
            (Some(code), Some(reason)) => format!("`{code}`, as in trial {number}: {reason}"),
            (Some(code), None) => format!("`{code}`"),
            (None, Some(reason)) => format!("that of trial {number}: {reason}"),
            (None, None) => return None,
        };
        Some(format!(
            " The commonest cause, in {count} of them, is {}.",
            cause.trim_end_matches('.')
        ))
    }
}

/// A reason without its nodes and numbers, so that the same fault in two trials reads the same.
/// A script's line stays, since two lines are two faults.
fn without_particulars(reason: &str) -> String {
    let (line, rest) = match reason.split_once(',') {
        Some(parts) if reason.starts_with("line ") => parts,
        _ => ("", reason),
    };
    let outside_quotes = rest.split('`').step_by(2).flat_map(str::chars);
    line.chars().chain(outside_quotes.filter(|letter| letter.is_alphabetic())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn warnings_on(ended: &[(u32, Trial)]) -> Vec<String> {
        let mut counts = WarningCounts::default();
        ended.iter().for_each(|(number, trial)| counts.add(*number, trial));
        counts.sentences()
    }

    #[test]
    fn one_fault_at_different_nodes_is_one_cause() {
        let failed = |code: &str, reason: &str| Trial::failed(code.into(), reason);
        let trials = [
            failed("script_error", "line 9, node `a`, round 2: no"),
            failed("round_limit", "too long"),
            failed("round_limit", "too long"),
            Trial { is_success: true, ..Trial::default() },
            failed("script_error", "line 4, node `b`, round 7: no"),
            failed("script_error", "line 4, node `c`, round 1: no"),
            failed("script_error", "line 4, node `d`, round 10: no"),
        ];
        assert_eq!(
            warnings_on(&Vec::from_iter((0..).zip(trials))),
            ["6 of 7 trials failed; the means omit them. The commonest cause, in 3 of them, is \
              `script_error`, as in trial 4: line 4, node `b`, round 7: no."]
        );
    }

    #[test]
    fn a_stored_trial_that_does_not_say_why_it_was_no_success_is_still_reported() {
        let stored = |measure| {
            let json = format!(
                r#"{{"is_success": false, "error": null, "measures": {{"{measure}": 3}}}}"#
            );
            (0, serde_json::from_str(&json).unwrap())
        };
        assert!(warnings_on(&[stored("rounds")])[0].starts_with("1 of 1 trials did not succeed"));
        assert_eq!(warnings_on(&[stored("community_count")]), [""; 0]);
    }

    #[test]
    fn a_limit_is_one_cause_however_it_is_worded() {
        let reasons = ["more than 9 rounds", "more than 9 rounds to halt: 2 had not returned"];
        let trials = reasons.map(|reason| Trial::failed("round_limit".into(), reason));
        assert!(warnings_on(&Vec::from_iter((0..).zip(trials)))[0].contains("in 2 of them"));
    }
}
