//! A set of places in a bin, whose cost follows its size.

use super::batch::LARGEST_BIN;

const WORDS: usize = LARGEST_BIN / 64;

#[derive(Default)]
pub(super) struct BinSet {
    words: [u64; WORDS],
    used_words: u32,
}

impl BinSet {
    #[inline]
    pub fn insert(&mut self, place: usize) {
        self.words[place / 64 % WORDS] |= 1 << (place % 64);
        self.used_words |= 1 << (place / 64);
    }

    pub fn insert_below(&mut self, end: usize) {
        for (index, word) in self.words.iter_mut().enumerate().take(end.div_ceil(64)) {
            *word |= u64::MAX >> (64 - (end - 64 * index).min(64));
            self.used_words |= 1 << index;
        }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        let (mut used_words, mut word, mut base) = (self.used_words, 0u64, 0);
        std::iter::from_fn(move || {
            if word == 0 {
                let index = used_words.trailing_zeros() as usize;
                (word, base) = (*self.words.get(index)?, 64 * index);
                used_words &= used_words - 1;
            }
            let place = base + word.trailing_zeros() as usize;
            word &= word - 1;
            Some(place)
        })
    }
}
