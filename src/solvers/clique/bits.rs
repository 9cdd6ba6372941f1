//! Sets of small numbers, as slices of words.

const WORD: usize = u64::BITS as usize;

pub(super) fn words_for(size: usize) -> usize {
    size.div_ceil(WORD)
}

/// Every number below `size`.
pub(super) fn all_below(size: usize) -> Vec<u64> {
    let mut set = vec![u64::MAX; size / WORD];
    if !size.is_multiple_of(WORD) {
        set.push((1 << (size % WORD)) - 1);
    }
    set
}

#[inline]
pub(super) fn contains(set: &[u64], member: usize) -> bool {
    set[member / WORD] >> (member % WORD) & 1 == 1
}

#[inline]
pub(super) fn insert(set: &mut [u64], member: usize) {
    set[member / WORD] |= 1 << (member % WORD);
}

#[inline]
pub(super) fn remove(set: &mut [u64], member: usize) {
    set[member / WORD] &= !(1 << (member % WORD));
}

#[inline]
pub(super) fn intersect(set: &mut [u64], other: &[u64]) {
    for (word, theirs) in set.iter_mut().zip(other) {
        *word &= theirs;
    }
}

#[inline]
pub(super) fn is_empty(set: &[u64]) -> bool {
    set.iter().all(|&word| word == 0)
}

pub(super) fn count(set: &[u64]) -> u32 {
    set.iter().map(|word| word.count_ones()).sum()
}

#[inline]
pub(super) fn lowest(set: &[u64]) -> Option<usize> {
    let place = set.iter().position(|&word| word != 0)?;
    Some(place * WORD + set[place].trailing_zeros() as usize)
}

#[inline]
pub(super) fn highest(set: &[u64]) -> Option<usize> {
    let place = set.iter().rposition(|&word| word != 0)?;
    Some(place * WORD + set[place].ilog2() as usize)
}

/// The members that `word` holds, if it is at `place` in its set.
#[inline]
pub(super) fn in_word(place: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros() as usize)?;
        word &= word - 1;
        Some(place * WORD + bit)
    })
}

#[inline]
pub(super) fn members(set: &[u64]) -> impl Iterator<Item = usize> {
    set.iter().enumerate().flat_map(|(place, &word)| in_word(place, word))
}
