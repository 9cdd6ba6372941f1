//! The page that a picture is drawn for: how wide it is, and how dark.

use plotters::style::{RGBColor, WHITE};
use serde::Deserialize;
use utoipa::ToSchema;

use super::{FAINT, GREY, INK, MUTED, PALETTE};
use crate::invalid::Invalid;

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
pub(crate) struct Look {
    /// Text keeps its size at any width.
    pub(super) width: u32,
    theme: Theme,
}

impl Look {
    pub fn new(width: Option<u32>, theme: Option<Theme>) -> Result<Self, Invalid> {
        let width = Invalid::unless_within("width", width.unwrap_or(800), 280..=2000)?;
        Ok(Self { width, theme: theme.unwrap_or_default() })
    }

    pub(super) fn is_narrow(self) -> bool {
        self.width < 560
    }

    /// Every picture is drawn light. A quote in a label is escaped, so only attributes change.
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
