//! The room that dots and labels take up on the page.

/// The share of a dot's radius that labels keep clear of. They may cover the corners of its square.
const DOT_SHARE: f64 = 0.8;

#[derive(Clone, Copy)]
pub(super) struct Disc {
    pub x: f64,
    pub y: f64,
    pub radius: f64,
}

/// A rectangle, by its centre.
pub(super) struct Rect {
    pub x: f64,
    pub y: f64,
    pub half_width: f64,
    pub half_height: f64,
}

impl Rect {
    /// The part of a dot that no label may cover.
    pub fn under(&Disc { x, y, radius }: &Disc) -> Self {
        Self { x, y, half_width: radius * DOT_SHARE, half_height: radius * DOT_SHARE }
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        (self.x - other.x).abs() < self.half_width + other.half_width
            && (self.y - other.y).abs() < self.half_height + other.half_height
    }
}
