//! The first line of a KONECT file, such as `% bip unweighted`. Its rows are `source target weight time`.

#[derive(Clone, Copy)]
pub(super) struct Konect {
    pub is_two_sided: bool,
    pub is_directed: bool,
    /// Whether the third column has weights, if the line says.
    pub is_weighted: Option<bool>,
}

impl Konect {
    pub const WEIGHT_COLUMN: usize = 2;
    pub const TIME_COLUMN: usize = 3;

    pub fn of(text: &str) -> Option<Self> {
        let mut words = text.strip_prefix('%')?.split(['\n', '\r']).next()?.split_whitespace();
        let kind = words.next().filter(|kind| ["sym", "asym", "bip"].contains(kind))?;
        Some(Self {
            is_two_sided: kind == "bip",
            is_directed: kind == "asym",
            is_weighted: words.next().map(|word| !["unweighted", "dynamic"].contains(&word)),
        })
    }
}
