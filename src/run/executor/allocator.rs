//! Hands freed memory back to the system.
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
