//! The fast way through the usual large file: two plain integers a row.

use crate::graph::read::Result;
use crate::graph::read::build::{Collector, Key};
use crate::graph::read::input::Text;
use crate::graph::read::table::Delimiter;

/// Takes rows of two plain integers straight from the buffer, up to the first row of any other kind.
pub(super) fn read(text: &mut Text, delimiter: Delimiter, graph: &mut Collector) -> Result<()> {
    let bytes = text.ahead().as_bytes();
    let (mut taken, mut rows) = (0, 0);
    while let Some(window) = bytes[taken..].first_chunk::<32>()
        && let Some((source, gap)) = leading_integer(window)
        && delimiter.matches(window[gap])
        && let Some((target, digits)) = leading_integer(&window[gap + 1..])
        && let [b'\n', ..] | [b'\r', b'\n', ..] = window[gap + 1 + digits..]
    {
        let end = gap + 1 + digits;
        taken += end + 1 + usize::from(window[end] == b'\r');
        rows += 1;
        graph.pair([source, target])?;
    }
    text.skip(taken, rows);
    Ok(())
}

/// The value and length of a plain integer of up to eight digits, found without a branch per digit.
#[inline]
fn leading_integer(bytes: &[u8]) -> Option<(Key, usize)> {
    const EACH: u64 = u64::from_le_bytes([1; 8]);
    let digits = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH * u64::from(b'0'));
    let non_digits = (digits.wrapping_add(EACH * 0x76) | digits) & (EACH * 0x80);
    let length = non_digits.trailing_zeros() as usize / 8;
    if length == 0 || (length > 1 && bytes[0] == b'0') {
        return None;
    }
    let value = digits << (64 - 8 * length);
    let value = (value.wrapping_mul(10) + (value >> 8)) & 0x00ff_00ff_00ff_00ff;
    let value = (value.wrapping_mul(100) + (value >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((value.wrapping_mul(10_000) + (value >> 32)) as Key, length))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(500))]
        #[test]
        fn fast_integers_equal_parsed_ones(text in "[0-9]{0,8}[ ,/:a\u{e9}\u{7ff}][0-9 ]{8}") {
            let length = text.bytes().take_while(u8::is_ascii_digit).count();
            let is_plain = crate::graph::labels::is_plain_integer(&text[..length]);
            let expected = is_plain.then(|| (text[..length].parse().unwrap(), length));
            prop_assert_eq!(leading_integer(text.as_bytes()), expected);
        }
    }
}
