//! The form in which a message travels from its sender to its receiver: one word.
//!
//! A message of up to [`SHORT_BITS`] bits lies in the word itself, under a marker bit that gives its
//! length. A longer one lies in a *spill area*, a `Vec<u64>` that travels beside the payloads, as its
//! length and then at least two words of its bits. Its payload is [`LONG`] plus its place there.

/// A message in one word. 0 stands for no message.
pub(in crate::sim) type Payload = u64;

pub(super) const SHORT_BITS: u32 = 62;
pub(super) const LONG: u64 = 1 << 63;

/// Appends a long message to `spill`, and returns its payload.
#[inline(never)]
pub(super) fn spilled(
    head: u128,
    tail: Option<&Vec<u64>>,
    bits: u32,
    spill: &mut Vec<u64>,
) -> Payload {
    let payload = LONG | spill.len() as u64;
    spill.extend([u64::from(bits), head as u64, (head >> 64) as u64]);
    tail.inspect(|tail| spill.extend_from_slice(tail));
    payload
}

/// Fetches a long message into the cache. A spill area is in the order of the senders, and is read in
/// the order of the receivers, so each read would otherwise miss.
#[inline]
pub(in crate::sim) fn prefetch_spill(payload: Payload, spill: &[u64]) {
    let place = payload.saturating_sub(LONG) as usize;
    crate::prefetch::fetch_line(spill.as_ptr().wrapping_add(place));
}

/// The payload of the same message, after its spill area has been appended to `base` other words.
#[inline]
pub(in crate::sim) fn rebase(payload: Payload, base: u64) -> Payload {
    payload + (payload >> 63) * base
}

/// The size of a long message.
#[inline]
pub(in crate::sim) fn long_bits(payload: Payload, spill: &[u64]) -> u32 {
    spill[(payload - LONG) as usize] as u32
}

/// The words that a long message takes in `spill`: its length, and then its bits.
#[inline]
fn long_form(payload: Payload, spill: &[u64]) -> &[u64] {
    let rest = &spill[(payload - LONG) as usize..];
    &rest[..1 + ((rest[0] as u32).div_ceil(64) as usize).max(2)]
}

/// Copies a long message from one spill area to another, and returns its payload there. A short
/// message keeps its payload.
#[inline(always)]
pub(in crate::sim) fn copy_spill(payload: Payload, from: &[u64], to: &mut Vec<u64>) -> Payload {
    if payload < LONG {
        return payload;
    }
    let place = to.len() as u64;
    to.extend_from_slice(long_form(payload, from));
    LONG | place
}

/// A message's bits in the order in which they were put, with the first field's lowest bit first.
pub(in crate::sim) fn words_of(payload: Payload, spill: &[u64]) -> Vec<u64> {
    if payload < LONG {
        return vec![payload ^ 1 << payload.ilog2()];
    }
    long_form(payload, spill)[1..].to_vec()
}

/// The field of `width` bits that starts at bit `start` of `words`.
#[inline]
pub(super) fn field_at(words: &[u64], start: u32, width: u32) -> u64 {
    let word = |index| u128::from(words.get(index).copied().unwrap_or(0));
    let index = start as usize / 64;
    let window = (word(index) | word(index + 1) << 64) >> (start % 64);
    (window & ((1 << width) - 1)) as u64
}
