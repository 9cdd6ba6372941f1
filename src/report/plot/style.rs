//! The colours, and the page that a picture is drawn for: how wide it is, and how dark.

use plotters::style::{RGBColor, WHITE};
use serde::Deserialize;
use utoipa::ToSchema;

use crate::invalid::Invalid;

pub(super) const INK: RGBColor = RGBColor(0x1d, 0x25, 0x30);
pub(super) const MUTED: RGBColor = RGBColor(0x56, 0x61, 0x70);
pub(super) const FAINT: RGBColor = RGBColor(0xe3, 0xe7, 0xec);
/// For nodes without a group, and groups beyond the palette.
pub(super) const GREY: RGBColor = RGBColor(0xb4, 0xbb, 0xc5);

/// The first few differ in lightness too, for readers who cannot tell red from green.
pub(super) const PALETTE: [RGBColor; 12] = [
    RGBColor(0x2b, 0x66, 0xc4),
    RGBColor(0xe8, 0x80, 0x1a),
    RGBColor(0x1a, 0x9c, 0x74),
    RGBColor(0xc4, 0x2b, 0x4a),
    RGBColor(0x6e, 0xc3, 0xf0),
    RGBColor(0x7b, 0x3f, 0xa8),
    RGBColor(0xe6, 0xc6, 0x19),
    RGBColor(0x7a, 0x4b, 0x24),
    RGBColor(0xf2, 0x93, 0xc8),
    RGBColor(0x14, 0x2b, 0x57),
    RGBColor(0x9c, 0xd1, 0x5a),
    RGBColor(0x4f, 0x5d, 0x16),
];

pub(super) fn colour_of(group: usize) -> RGBColor {
    PALETTE.get(group).copied().unwrap_or(GREY)
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Theme {
    #[default]
    Light,
    Dark,
}

/// What takes the place of each colour that a dark page would swallow.
const IN_THE_DARK: [(RGBColor, RGBColor); 10] = [
    (WHITE, RGBColor(0x1a, 0x20, 0x29)),
    (INK, RGBColor(0xe6, 0xea, 0xf0)),
    (MUTED, RGBColor(0xa3, 0xae, 0xbd)),
    (FAINT, RGBColor(0x32, 0x3b, 0x48)),
    (GREY, RGBColor(0x66, 0x70, 0x7e)),
    (PALETTE[0], RGBColor(0x4f, 0x8b, 0xe8)),
    (PALETTE[5], RGBColor(0xa6, 0x70, 0xd4)),
    (PALETTE[7], RGBColor(0xb0, 0x7c, 0x50)),
    (PALETTE[9], RGBColor(0xc9, 0xd4, 0xf5)),
    (PALETTE[11], RGBColor(0x83, 0x94, 0x3a)),
];

#[derive(Clone, Copy)]
pub(crate) struct PageStyle {
    /// In pixels. Text keeps its size at any width.
    pub(super) width: u32,
    theme: Theme,
    /// A paper has captions of its own, so ours is not drawn.
    pub(super) is_for_print: bool,
}

impl PageStyle {
    pub fn new(width: Option<u32>, theme: Option<Theme>) -> Result<Self, Invalid> {
        let width = Invalid::unless_within("width", width.unwrap_or(800), 280..=2000)?;
        Ok(Self { width, theme: theme.unwrap_or_default(), is_for_print: false })
    }

    pub(super) fn for_print(self) -> Self {
        Self { is_for_print: true, ..self }
    }

    pub(super) fn is_narrow(self) -> bool {
        self.width < 560
    }

    /// Every picture is drawn light, and a dark one then has its colours replaced. A quote in a label is
    /// escaped, so no label can be taken for a colour.
    pub(super) fn recoloured(self, mut svg: String) -> String {
        let attribute =
            |RGBColor(red, green, blue)| format!("=\"#{red:02X}{green:02X}{blue:02X}\"");
        if self.theme == Theme::Dark {
            for (light, dark) in IN_THE_DARK {
                svg = svg.replace(&attribute(light), &attribute(dark));
            }
        }
        svg
    }
}
