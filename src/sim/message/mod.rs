//! Messages. A message is exactly the bits that were put into it, so its size cannot be misreported.
//!
//! The bits:
//! - [`bits`]: packing fields into a [`Message`].
//! - [`payload`]: the one word in which a message travels through the engine.
//! - [`received`]: taking the fields out again.
//! - [`length`]: the code for the length of a list.
//!
//! The declarations, which give a type its packing, its size and its decoded form in a trace:
//! - [`declare`]: the [`wire!`](crate::wire) macro.
//! - [`wire`]: the [`Wire`] trait, which the macro implements.
//! - [`field`] and [`width`]: the types and the widths that a field can have.
//! - [`format`](mod@format): a declaration as data, by which a trace decodes a message.
//! - [`decoded`]: the result of that decoding.

mod bits;
mod declare;
mod decoded;
mod field;
mod format;
mod length;
pub(super) mod payload;
mod received;
#[cfg(test)]
mod tests;
mod width;
mod wire;

pub(super) use self::bits::FormatId;
pub use self::bits::{Message, bits_for};
pub use self::decoded::Decoded;
pub use self::field::Field;
#[cfg(feature = "scripts")]
pub(crate) use self::field::Real;
#[cfg(feature = "scripts")]
pub(crate) use self::format::Shape;
pub use self::format::{Format, Kind};
#[cfg(any(test, feature = "scripts"))]
pub(crate) use self::length::put_length;
#[cfg(feature = "scripts")]
pub(crate) use self::length::take_length;
pub use self::received::Received;
pub(super) use self::received::UNKNOWN_PORT;
pub use self::width::{COUNT, ID, VOLUME, Width, Words};
pub use self::wire::Wire;
