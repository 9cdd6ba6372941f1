//! A sweep's warnings: how many of its trials fell short in each way, and why most of them did.

use std::collections::BTreeMap;

use super::shortfall::Shortfall;
use super::trial::Trial;

const FELL_BACK: &str = "fell back on `upcast`, which gathers edges at one node; their answers are its own, \
    and their costs those of both searches";
const UNPLANTED: &str =
    "count as successes with a set of which under half is planted; see `precision`";

/// `ended` has each trial with its number, in ascending order.
pub(crate) fn warnings_on(ended: &[(u32, Trial)]) -> Vec<String> {
    let warning = |shortfall: Shortfall| {
        let short = ended.iter().filter(|(_, trial)| trial.shortfall() == Some(shortfall));
        let short = Vec::from_iter(short);
        let cause = commonest_cause(&short)?;
        let (count, total) = (short.len(), ended.len());
        let fate = if shortfall == Shortfall::Failed { "omit" } else { "include" };
        let them = if count == 1 { "it" } else { "them" };
        let what = shortfall.predicate();
        Some(format!("{count} of {total} trials {what}; the means {fate} {them}.{cause}"))
    };
    let of_shortfalls = Shortfall::DOUBTFUL.into_iter().filter_map(warning);
    of_shortfalls.chain(on_doubtful_successes(ended)).collect()
}

fn on_doubtful_successes(ended: &[(u32, Trial)]) -> impl Iterator<Item = String> {
    let count = |is_so: fn(&Trial) -> bool| ended.iter().filter(|(_, trial)| is_so(trial)).count();
    let is_mostly_unplanted = |trial: &Trial| {
        let is_imprecise = trial.measures.get("precision").is_some_and(|&share| share < 0.5);
        trial.is_success && trial.measures.contains_key("largest_set") && is_imprecise
    };
    let counts =
        [(count(|trial| trial.fell_back), FELL_BACK), (count(is_mostly_unplanted), UNPLANTED)];
    let total = ended.len();
    let occurring = counts.into_iter().filter(|&(count, _)| count > 0);
    occurring.map(move |(count, what)| format!("{count} of {total} trials {what}."))
}

/// A sentence to append, which starts with a space. It is empty if no cause was recorded, and `None`
/// if there are no trials.
fn commonest_cause(trials: &[&(u32, Trial)]) -> Option<String> {
    let mut by_cause = BTreeMap::<_, Vec<_>>::new();
    for &(number, trial) in trials {
        // One limit has several wordings, by what the nodes were doing when they met it.
        let is_limit = trial.error.as_ref().is_some_and(|code| code.ends_with("_limit"));
        let reason = trial.reason.as_deref().filter(|_| !is_limit);
        let cause = (&trial.error, reason.map(without_particulars));
        by_cause.entry(cause).or_default().push((number, trial));
    }
    let most = by_cause.into_values().max_by_key(Vec::len)?;
    let (count, (number, first)) = (most.len(), most[0]);
    let cause = match (&first.error, &first.reason) {
        (Some(code), Some(reason)) => format!("`{code}`, as in trial {number}: {reason}"),
        (Some(code), None) => format!("`{code}`"),
        (None, Some(reason)) => format!("that of trial {number}: {reason}"),
        (None, None) => return Some(String::new()),
    };
    Some(format!(" The commonest cause, in {count} of them, is {}.", cause.trim_end_matches('.')))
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
