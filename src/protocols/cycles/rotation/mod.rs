//! The algorithms that grow a path by rotations.

mod classes;
pub(super) mod dhc1;
pub(super) mod dhc2;
mod dra;

pub(super) use self::dra::Rotation;
use crate::protocols::toolkit::longest;
use crate::sim::Scale;

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([dra::bits_needed(scale), dhc1::bits_needed(scale), dhc2::bits_needed(scale)])
}
