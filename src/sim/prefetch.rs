//! A hint to the cache. On a large graph, waking a node is mostly waiting for its state.

/// Asks for the start of `value`. It takes a quarter off `partition-fit` in `benches/communities.py`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code)]
pub(super) fn prefetch<T: ?Sized>(value: &T) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    const LINE_BYTES: usize = 64;
    const MOST_LINES: usize = 16;
    let start = std::ptr::from_ref(value).cast::<i8>();
    for line in 0..size_of_val(value).div_ceil(LINE_BYTES).min(MOST_LINES) {
        // SAFETY: the call is unsafe only for needing SSE, which every x86-64 processor has. A
        // prefetch changes no memory and cannot fault, whatever the address.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(start.wrapping_add(line * LINE_BYTES)) };
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(super) fn prefetch<T: ?Sized>(_: &T) {}
