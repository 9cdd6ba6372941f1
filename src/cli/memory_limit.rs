//! `--memory-limit`: a size, or a share of what the process may use.

use std::str::FromStr;

use bytesize::ByteSize;
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate, System};

pub(super) const DEFAULT: &str = "70%";
const UNKNOWN_MACHINE: u64 = 4 << 30;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum MemoryLimit {
    Bytes(u64),
    Percent(f64),
}

impl FromStr for MemoryLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // Every release has taken `--memory-limit ""` for the default.
        let text = if text.is_empty() { DEFAULT } else { text };
        let Some(number) = text.strip_suffix('%') else {
            return text.parse().map(|size: ByteSize| Self::Bytes(size.as_u64()));
        };
        let percent = number.trim().parse().ok().filter(|&share| 0.0 < share && share <= 100.0);
        percent.map(Self::Percent).ok_or_else(|| "a share must be above 0% and at most 100%".into())
    }
}

impl MemoryLimit {
    pub fn bytes(self) -> u64 {
        match self {
            Self::Bytes(bytes) => bytes,
            Self::Percent(share) => {
                (available_bytes().unwrap_or(UNKNOWN_MACHINE) as f64 * share / 100.0) as u64
            }
        }
    }
}

/// The machine's memory, or less if this process's cgroup or one above it says so.
fn available_bytes() -> Option<u64> {
    let mut system = System::new().ok()?;
    system.refresh_memory();
    let own = sysinfo::get_current_pid().ok().and_then(|id| {
        let only_this = ProcessesToUpdate::Some(&[id]);
        system.refresh_processes_specifics(only_this, false, ProcessRefreshKind::nothing());
        system.process(id)?.cgroup_limits()
    });
    let cgroups = own.into_iter().chain(system.cgroup_limits()).map(|limits| limits.total_memory);
    cgroups.chain([system.total_memory()]).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_is_a_size_or_a_share() {
        assert_eq!("2MiB".parse(), Ok(MemoryLimit::Bytes(2 << 20)));
        assert_eq!("12.5%".parse(), Ok(MemoryLimit::Percent(12.5)));
        assert_eq!("".parse(), Ok(MemoryLimit::Percent(70.0)));
        assert!(
            ["0%", "101%", "NaN%", "much"].iter().all(|text| text.parse::<MemoryLimit>().is_err())
        );
    }
}
