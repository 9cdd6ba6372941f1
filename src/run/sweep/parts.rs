//! A sweep cut into parts that run apart, as on a batch scheduler, and putting their trials together.

use std::ops::Range;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::draft::PlannedSweep;
use crate::report::Trial;

/// Such as `3/100`, the third of a hundred.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct PartNumber {
    part: u32,
    parts: u32,
}

impl FromStr for PartNumber {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let numbers = text
            .split_once('/')
            .and_then(|(part, parts)| part.parse().ok().zip(parts.parse().ok()));
        let number = numbers.map(|(part, parts)| Self { part, parts });
        number.filter(Self::is_valid).ok_or("it must be such as 3/100, with parts counted from 1")
    }
}

impl PartNumber {
    fn is_valid(&self) -> bool {
        (1..=self.parts).contains(&self.part)
    }

    /// Trials go round the rows, so a run of numbers has its share of the slow rows and of the quick.
    pub fn trials(self, total: u32) -> Range<u32> {
        let end_of =
            |part: u32| (u64::from(total) * u64::from(part) / u64::from(self.parts)) as u32;
        end_of(self.part - 1)..end_of(self.part)
    }
}

/// What `roundwise run --part` prints.
#[derive(Serialize, Deserialize)]
pub(crate) struct Part {
    #[serde(flatten)]
    number: PartNumber,
    pub seed: u64,
    version: String,
    /// The SHA-256 of the sweep's request, with its name, seed and number of trials filled in.
    request_sha256: String,
    /// Each with its number.
    trials: Vec<(u32, Trial)>,
}

fn digest_of(sweep: &PlannedSweep) -> String {
    Sha256::digest(&sweep.request_json).iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Part {
    pub fn new(sweep: &PlannedSweep, number: PartNumber, trials: Vec<(u32, Trial)>) -> Self {
        let (seed, version) = (sweep.record.seed, sweep.record.version.clone());
        Self { number, seed, version, request_sha256: digest_of(sweep), trials }
    }

    /// Says how it fails to belong to `sweep`, whose request has this digest.
    fn check(&self, sweep: &PlannedSweep, digest: &str) -> Result<(), String> {
        let Self { number, seed, version, .. } = self;
        let record = &sweep.record;
        let has_its_trials =
            || self.trials.iter().map(|&(number, _)| number).eq(number.trials(record.total));
        if *version != record.version {
            Err(format!("was run by version {version}, and this is {}", record.version))
        } else if *seed != record.seed {
            Err(format!("was run with the seed {seed}, and this sweep has {}", record.seed))
        } else if self.request_sha256 != digest {
            Err("is of another sweep or graph, or of this one before it was edited".into())
        } else if !number.is_valid() || !has_its_trials() {
            Err("is damaged: it does not have the trials of its part".into())
        } else {
            Ok(())
        }
    }
}

/// All the trials of `sweep` in order, or why these parts are not exactly its own. Each part comes with
/// the name of its file.
pub(crate) fn merge(
    sweep: &PlannedSweep,
    mut parts: Vec<(String, Part)>,
) -> Result<Vec<(u32, Trial)>, String> {
    let digest = digest_of(sweep);
    for (name, part) in &parts {
        part.check(sweep, &digest).map_err(|fault| format!("{name} {fault}"))?;
    }
    parts.sort_by_key(|(_, part)| part.number.part);
    for ((name, part), (next_name, next)) in parts.iter().zip(parts.iter().skip(1)) {
        let (number, next) = (part.number, next.number);
        if number.parts != next.parts {
            let (parts, others) = (number.parts, next.parts);
            return Err(format!("{name} is one of {parts} parts, and {next_name} one of {others}"));
        } else if number == next {
            return Err(format!("{name} and {next_name} are both part {}", number.part));
        }
    }
    let given = Vec::from_iter(parts.iter().map(|(_, part)| part.number.part));
    require_all(&given, parts.first().map_or(1, |(_, part)| part.number.parts))?;
    Ok(parts.into_iter().flat_map(|(_, part)| part.trials).collect())
}

/// `given` is in ascending order. The missing parts are listed as Slurm's `--array` takes them.
fn require_all(given: &[u32], parts: u32) -> Result<(), String> {
    let bounds = Vec::from_iter(
        [0].into_iter().chain(given.iter().map(|&part| part.into())).chain([u64::from(parts) + 1]),
    );
    let gap = |pair: &[u64]| match (pair[0] + 1, pair[1] - 1) {
        (first, last) if first < last => Some(format!("{first}-{last}")),
        (first, last) => (first == last).then(|| first.to_string()),
    };
    let missing = Vec::from_iter(bounds.windows(2).filter_map(gap)).join(",");
    if missing.is_empty() {
        Ok(())
    } else {
        Err(format!("of {parts} parts, these are missing: {missing}"))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_parts_have_every_trial_once(total in 1..3000_u32, parts in 1..200_u32) {
            let trials = (1..=parts).flat_map(|part| PartNumber { part, parts }.trials(total));
            prop_assert!(trials.eq(0..total));
        }
    }

    #[test]
    fn parts_are_counted_from_one() {
        assert_eq!("3/100".parse(), Ok(PartNumber { part: 3, parts: 100 }));
        assert!(
            ["0/4", "5/4", "3", "1/0", "a/b"]
                .iter()
                .all(|text| text.parse::<PartNumber>().is_err())
        );
    }

    #[test]
    fn missing_parts_are_listed_as_ranges() {
        assert_eq!(require_all(&[1, 2], 2), Ok(()));
        assert!(require_all(&[2, 6, 7], 9).unwrap_err().ends_with(": 1,3-5,8-9"));
    }
}
