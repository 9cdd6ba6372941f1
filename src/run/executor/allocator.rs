//! What memory the process holds, and handing freed memory back to the system.
//!
//! glibc keeps what a thread has freed for that thread's arena. Work that moves from thread to
//! thread would leave its peak behind in each, and the process would far outgrow its budget.

/// Freed memory is worth a [`trim`] once it passes the memory limit divided by this.
pub(crate) const LIMIT_PER_SLACK: u64 = 16;

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "`benches/soak.py` passes its cap without it")]
pub(crate) fn trim() {
    // SAFETY: it takes no pointer, locks each arena while it works, and touches only free chunks.
    unsafe { libc::malloc_trim(0) };
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn trim() {}

/// For a task of `task_bytes` that has just ended.
pub(crate) fn trim_after_task(task_bytes: u64, memory_limit: u64) {
    if task_bytes > memory_limit / LIMIT_PER_SLACK {
        trim();
    }
}

/// Has every block that is large beside `memory_limit` go back to the system as soon as it is freed.
///
/// Left alone, glibc learns to keep blocks of up to 32 MiB at the end of each arena, which no [`trim`]
/// reaches. That saves page faults, so it is left alone where the limit is ample.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "`tests/http/hard_caps.rs` passes its cap without it")]
pub(crate) fn return_large_blocks(memory_limit: u64) {
    const LIMIT_PER_BLOCK: u64 = 64;
    const LARGEST_KEPT_BLOCK: u64 = 32 << 20;
    let threshold = (memory_limit / LIMIT_PER_BLOCK).max(1 << 20);
    if threshold < LARGEST_KEPT_BLOCK {
        // SAFETY: it takes no pointer, and only sets two numbers that later calls compare sizes with.
        unsafe {
            libc::mallopt(libc::M_MMAP_THRESHOLD, threshold as i32);
            libc::mallopt(libc::M_TRIM_THRESHOLD, 2 * threshold as i32);
        }
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn return_large_blocks(_: u64) {}

/// The memory that the process has written to. Only Linux tells.
pub(crate) fn resident_bytes() -> Option<u64> {
    status_bytes("RssAnon:")
}

/// The memory that the process may write to, which is what its cap counts; 0 if the system does not tell.
pub(super) fn writable_bytes() -> u64 {
    status_bytes("VmData:").unwrap_or(0)
}

fn status_bytes(field: &str) -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let (_, rest) = status.split_once(field)?;
    Some(rest.split_whitespace().next()?.parse::<u64>().ok()? << 10)
}
