//! Sets and lists of places in a bin. Going through one takes time for its members only, so that a
//! round in which few nodes wake is cheap.

use super::LARGEST_BIN;

const WORDS: usize = LARGEST_BIN / 64;

/// Places in ascending order, as a bit for each.
#[derive(Clone, Default)]
pub(in crate::sim) struct BinSet {
    words: [u64; WORDS],
    /// A bit for each of `words` that is not 0.
    used_words: u32,
}

impl BinSet {
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.used_words == 0
    }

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

/// Distinct places, in the order in which they were added.
pub(in crate::sim) struct BinList {
    /// It has a spare entry, since [`extend_if`](Self::extend_if) also writes the places that it
    /// rejects.
    places: Box<[u16; LARGEST_BIN + 1]>,
    len: usize,
}

impl Default for BinList {
    fn default() -> Self {
        Self { places: Box::new([0; _]), len: 0 }
    }
}

impl BinList {
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub fn get(&self, index: usize) -> Option<usize> {
        self.places[..self.len].get(index).map(|&place| place.into())
    }

    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// Makes this the list of all the places below `end`.
    pub fn fill_below(&mut self, end: usize) {
        self.places[..end].iter_mut().zip(0..).for_each(|(entry, place)| *entry = place);
        self.len = end;
    }

    #[inline(always)]
    pub fn extend_if(
        &mut self,
        places: impl Iterator<Item = usize>,
        mut is_kept: impl FnMut(usize) -> bool,
    ) {
        let mut len = self.len;
        for place in places {
            // A branch here could not be predicted, so each place is written, and kept by counting it.
            self.places[len] = place as u16;
            len += usize::from(is_kept(place));
        }
        self.len = len;
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = usize> {
        self.places[..self.len].iter().map(|&place| usize::from(place) % LARGEST_BIN)
    }
}
