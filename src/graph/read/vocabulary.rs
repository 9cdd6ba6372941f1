//! The column names by which a header is recognised.

use super::fields::Fields;

/// The names of a table's two main columns, and of those that can be neither.
pub(super) struct Vocabulary {
    pub roles: [&'static str; 2],
    first: &'static str,
    second: &'static str,
    neither: &'static str,
}

pub(super) const EDGES: Vocabulary = Vocabulary {
    roles: ["source", "target"],
    first: "source src from origin start sender citing follower",
    second: "target tgt dst dest destination to end receiver recipient cited followee followed",
    neither: "weight type id index key edge edgeid row count time timestamp datetime date t ts",
};

pub(super) const MEMBERSHIPS: Vocabulary = Vocabulary {
    roles: ["node", "community"],
    first: "id node vertex member name",
    second: "community cluster group class modularityclass partition block department label truth",
    neither: "index row",
};

/// Lower case, without spaces or punctuation.
pub(super) fn normalised(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column of the earliest of `names`, taking `FromNodeId` or `source_name` as its stem.
pub(super) fn column_named(header: &Fields, names: &str) -> Option<usize> {
    let cells: Vec<String> = header.iter().take(256).map(normalised).collect();
    ["", "id", "node", "nodeid", "vertex", "name", "label"].into_iter().find_map(|suffix| {
        let column = |name| cells.iter().position(|cell| cell.strip_suffix(suffix) == Some(name));
        names.split(' ').find_map(column)
    })
}

impl Vocabulary {
    /// The two main columns, if `row` names them in so many words.
    pub fn recognise(&self, row: &Fields) -> Option<[usize; 2]> {
        Some([column_named(row, self.first)?, column_named(row, self.second)?])
    }

    /// The two main columns under a header in other words: twins such as `gene_a` and `gene_b`,
    /// or else the first two that could be.
    pub fn guess(&self, header: &Fields) -> [usize; 2] {
        let could_be = |column: &usize| {
            let name = normalised(header.get(*column));
            !name.is_empty()
                && name != "unnamed0"
                && !self.neither.split(' ').any(|word| word == name)
        };
        let mut columns = (0..header.width()).filter(could_be);
        let first_two = columns.next().zip(columns.next()).map_or([0, 1], Into::into);
        twin_columns(header)
            .map(|twins| twins.0)
            .filter(|c| c.iter().all(could_be))
            .unwrap_or(first_two)
    }
}

/// Two neighbouring names that differ only in a last 1 and 2, a and b, or the like; and their stem.
pub(super) fn twin_columns(header: &Fields) -> Option<([usize; 2], String)> {
    let cells: Vec<String> = header.iter().take(256).map(normalised).collect();
    cells.windows(2).enumerate().find_map(|(column, pair)| {
        [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y")].into_iter().find_map(
            |(a, b)| {
                let stem = pair[0].strip_suffix(a).filter(|stem| !stem.is_empty())?;
                (pair[1].strip_suffix(b)? == stem).then(|| ([column, column + 1], stem.to_owned()))
            },
        )
    })
}

/// Whether `name` is a common noun for a node, which a header might use but a label would not.
pub(super) fn is_generic(name: &str) -> bool {
    const NOUNS: &str = "node vertex id name person people friend user actor author coauthor \
        member parent child ego alter employee manager customer product item left right head \
        tail subject object page link caller callee neighbor neighbour contact paper movie";
    let name = normalised(name);
    let stem = name.strip_suffix("id").filter(|stem| !stem.is_empty()).unwrap_or(&name);
    NOUNS.split(' ').any(|noun| noun == stem)
}

/// Whether a column's name says that it holds the edges' weights.
pub(super) fn is_weight_name(name: &str) -> bool {
    const NAMES: &str = "weight weights wt w edgeweight linkweight strength";
    let name = normalised(name);
    NAMES.split(' ').any(|known| known == name)
}
