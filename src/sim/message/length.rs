//! The length of a list, in Elias's gamma code for the length plus one. That takes 2⌊log₂(length + 1)⌋ + 1
//! bits, and so needs no bound that sender and receiver would have to agree on.

/// A zero for each binary digit after the leading one, that one, and then those digits.
#[cfg(any(test, feature = "scripts"))]
pub(crate) fn put_length(message: &mut super::Message, length: u64) {
    let digits = (length + 1).ilog2();
    message.put(1 << digits, digits + 1);
    message.put(length + 1 - (1 << digits), digits);
}

/// `take` gives the next field of a width, if so many bits are left.
pub(crate) fn take_length(mut take: impl FnMut(u32) -> Option<u64>) -> Option<u64> {
    let mut digits = 0;
    while take(1)? == 0 {
        digits += 1;
    }
    Some(1u64.checked_shl(digits)? + take(digits)? - 1)
}
