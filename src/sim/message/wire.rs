//! The trait of the types that travel as messages, and reading them from an inbox.

use super::{Format, Message, Received, Words};
use crate::sim::Scale;

/// A type that travels as a message. Declare one with [`wire!`](crate::wire); the hidden methods
/// are the macro's, and may change.
pub trait Wire: Copy {
    /// What its widths depend on beside n and m. Sender and receiver must both know it.
    type Given: Copy;

    /// The size of its longest kind, which is the bandwidth that it needs.
    #[inline(always)]
    fn bits(scale: Scale, given: Self::Given) -> u32 {
        Self::size(Words::of(scale), given)
    }

    #[doc(hidden)]
    fn size(words: Words, given: Self::Given) -> u32;

    #[doc(hidden)]
    fn put(self, message: &mut Message, words: Words, given: Self::Given);

    /// `None` for a tag that names no kind.
    #[doc(hidden)]
    fn take(message: &mut Received, words: Words, given: Self::Given) -> Option<Self>;

    #[doc(hidden)]
    fn format(scale: Scale, given: Self::Given) -> Option<Format>;
}

/// Raw fields, given their widths. They have no names, so a trace shows only their bits.
impl<const N: usize> Wire for [u64; N] {
    type Given = [u32; N];

    #[inline(always)]
    fn size(_: Words, widths: [u32; N]) -> u32 {
        widths.iter().sum()
    }

    #[inline(always)]
    fn put(self, message: &mut Message, _: Words, widths: [u32; N]) {
        message.put_all(self, widths);
    }

    #[inline(always)]
    fn take(message: &mut Received, _: Words, widths: [u32; N]) -> Option<Self> {
        Some(message.unpack(widths))
    }

    fn format(_: Scale, _: [u32; N]) -> Option<Format> {
        None
    }
}

impl Scale {
    /// The bandwidth that messages of type `M` need in a network of this size.
    #[inline(always)]
    pub fn bits_of<M: Wire<Given = ()>>(self) -> u32 {
        M::bits(self, ())
    }
}

impl Received<'_> {
    /// Takes a value of a declared type.
    ///
    /// # Panics
    /// If the bits that remain do not start with one.
    #[inline(always)]
    pub fn read<M: Wire<Given = ()>>(&mut self) -> M {
        self.read_given(())
    }

    /// [`read`](Self::read), for a type whose widths depend on more than n and m.
    #[inline(always)]
    pub fn read_given<M: Wire>(&mut self, given: M::Given) -> M {
        M::take(self, self.words, given).expect("a node read a message as a type that it is not")
    }

    /// Takes an `M` if exactly [`Wire::bits`] remain. Types carry no tag, so where several can
    /// arrive in one round, it is their sizes that tell them apart.
    #[inline(always)]
    pub fn read_if_whole<M: Wire<Given = ()>>(&mut self) -> Option<M> {
        if self.remaining() == M::size(self.words, ()) {
            M::take(self, self.words, ())
        } else {
            None
        }
    }
}
