//! The macro that declares messages.

/// Declares the messages of a protocol: structs and enums whose fields each have a width.
///
/// ```
/// use roundwise::sim::{COUNT, ID, NodeId, bits_for, wire};
///
/// wire! {
///     /// An enum costs its kind's fields, and ⌈log₂ kinds⌉ bits to say which kind it is.
///     enum Election {
///         Wave { root: NodeId = ID },
///         Echo { size: u32 = COUNT, is_tall: bool },
///         Done,
///     }
///
///     /// A struct costs its fields alone. Without a width, a field takes all of its type's bits.
///     #[derive(PartialOrd, Ord)]
///     struct Lot { draw: u16, node: NodeId = ID }
///
///     /// One without fields costs one bit.
///     struct Joined;
///
///     /// Widths may depend on a value that sender and receiver are both given.
///     struct Colour(colours: u64) { colour: u32 = bits_for(colours - 1) }
/// }
/// ```
///
/// A width is a number of bits or a [`Width`](crate::sim::Width), and a field's type is a
/// [`Field`](crate::sim::Field). Each type derives `Clone`, `Copy`, `Debug`, `PartialEq` and `Eq`,
/// and implements [`Wire`](crate::sim::Wire). An enum's tag is packed first, and then the fields in
/// order. Sending a value that does not fit in its width panics.
#[macro_export]
macro_rules! wire {
    () => {};

    (@bits $words:ident, $type:ty) => { <$type as $crate::sim::Field>::BITS };
    (@bits $words:ident, $type:ty, $width:expr) => { $crate::sim::Width::from($width).bits_in($words) };

    // What structs and enums share. Each kind comes with the path that builds and matches it.
    (
        @implement $name:ident ($($given:ident: $given_type:ty)?), tag_bits = $tag_bits:expr;
        $($kind:ident = $tag:expr, ($($path:tt)*) { $($field:ident: $type:ty $(= $width:expr)?),* })*
    ) => {
        #[allow(unused_parens, unused_variables, clippy::let_unit_value)]
        impl $crate::sim::Wire for $name {
            type Given = ($($given_type)?);

            #[inline(always)]
            fn size(words: $crate::sim::Words, given: Self::Given) -> u32 {
                $(let $given = given;)?
                let longest = 0u32 $(.max(0 $(+ $crate::wire!(@bits words, $type $(, $width)?))*))*;
                $tag_bits + longest
            }

            #[inline(always)]
            fn put(
                self,
                message: &mut $crate::sim::Message,
                words: $crate::sim::Words,
                given: Self::Given,
            ) {
                $(let $given = given;)?
                match self {$(
                    $($path)* { $($field),* } => {
                        if $tag_bits != 0 {
                            message.put($tag, $tag_bits);
                        }
                        $(message.put(
                            $crate::sim::Field::to_bits($field),
                            $crate::wire!(@bits words, $type $(, $width)?),
                        );)*
                    }
                )*}
            }

            #[inline(always)]
            fn take(
                message: &mut $crate::sim::Received,
                words: $crate::sim::Words,
                given: Self::Given,
            ) -> ::core::option::Option<Self> {
                $(let $given = given;)?
                let tag = if $tag_bits != 0 { message.take($tag_bits) } else { 0 };
                $(if tag == $tag {
                    return ::core::option::Option::Some($($path)* {
                        $($field: $crate::sim::Field::from_bits(
                            message.take($crate::wire!(@bits words, $type $(, $width)?)),
                        )),*
                    });
                })*
                ::core::option::Option::None
            }

            fn format(
                scale: $crate::sim::Scale,
                given: Self::Given,
            ) -> ::core::option::Option<$crate::sim::Format> {
                let words = $crate::sim::Words::of(scale);
                $(let $given = given;)?
                let kinds = ::std::vec![$(
                    $crate::sim::Kind::new(stringify!($kind), $tag)
                        $(.field::<$type>(
                            stringify!($field),
                            $crate::wire!(@bits words, $type $(, $width)?),
                        ))*
                ),*];
                let format = $crate::sim::Format::new(stringify!($name), $tag_bits, kinds);
                ::core::option::Option::Some(format)
            }
        }
    };

    ($(#[$meta:meta])* $vis:vis struct $name:ident; $($rest:tt)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        $vis struct $name;

        $crate::wire!(@implement $name (), tag_bits = 1u32; $name = 1u64, (Self) {});
        $crate::wire!($($rest)*);
    };

    (
        $(#[$meta:meta])*
        $vis:vis struct $name:ident $(($given:ident: $given_type:ty))? {
            $($(#[$field_meta:meta])* $field_vis:vis $field:ident: $type:ty $(= $width:expr)?),+ $(,)?
        }
        $($rest:tt)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        $vis struct $name {
            $($(#[$field_meta])* $field_vis $field: $type),+
        }

        $crate::wire!(
            @implement $name ($($given: $given_type)?), tag_bits = 0u32;
            $name = 0u64, (Self) { $($field: $type $(= $width)?),+ }
        );
        $crate::wire!($($rest)*);
    };

    (
        $(#[$meta:meta])*
        $vis:vis enum $name:ident $(($given:ident: $given_type:ty))? {
            $(
                $(#[$kind_meta:meta])*
                $kind:ident $({
                    $($(#[$field_meta:meta])* $field:ident: $type:ty $(= $width:expr)?),+ $(,)?
                })?
            ),+ $(,)?
        }
        $($rest:tt)*
    ) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        $(#[$meta])*
        $vis enum $name {
            $($(#[$kind_meta])* $kind $({ $($(#[$field_meta])* $field: $type),+ })?),+
        }

        const _: () = {
            enum WireTag { $($kind),+ }
            const WIRE_TAGS: &[WireTag] = &[$(WireTag::$kind),+];
            const WIRE_TAG_BITS: u32 = $crate::sim::bits_for(WIRE_TAGS.len() as u64 - 1);

            $crate::wire!(
                @implement $name ($($given: $given_type)?), tag_bits = WIRE_TAG_BITS;
                $($kind = WireTag::$kind as u64, (Self::$kind) { $($($field: $type $(= $width)?),+)? })+
            );
        };
        $crate::wire!($($rest)*);
    };
}
