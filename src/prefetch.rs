//! Hints to the cache. On a large graph, most of the time goes in waiting for memory.

/// Asks for the start of `value`.
#[inline(always)]
pub(crate) fn prefetch<T: ?Sized>(value: &T) {
    const LINE_BYTES: usize = 64;
    const MOST_LINES: usize = 16;
    let start = std::ptr::from_ref(value).cast::<u8>();
    for line in 0..size_of_val(value).div_ceil(LINE_BYTES).min(MOST_LINES) {
        fetch_line(start.wrapping_add(line * LINE_BYTES));
    }
}

/// It takes a quarter off the time of a broadcast round in `benches/engine.rs`.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
#[expect(unsafe_code)]
pub(crate) fn fetch_line<T>(address: *const T) {
    use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
    // SAFETY: the call is unsafe only for needing SSE, which every x86-64 processor has. A prefetch
    // changes no memory and cannot fault, whatever the address.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn fetch_line<T>(_: *const T) {}
