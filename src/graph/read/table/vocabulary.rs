//! The column names by which a header is recognised.

use super::fields::{Delimiter, Fields};

/// The names of a table's two main columns, and of those that can be neither.
pub(crate) struct Vocabulary {
    pub roles: [&'static str; 2],
    first: &'static str,
    second: &'static str,
    neither: &'static str,
}

pub(crate) const EDGES: Vocabulary = Vocabulary {
    roles: ["source", "target"],
    first: "source src from origin start sender citing follower subject head payer von van quelle absender auftraggeber origen",
    second: "target tgt dst dest destination to end receiver recipient cited followee followed object tail \
             payee an nach naar ziel empfänger destino",
    neither: "weight type id index key edge edgeid row count time timestamp datetime date t ts predicate \
              relation relationship interaction unnamed0",
};

pub(crate) const MEMBERSHIPS: Vocabulary = Vocabulary {
    roles: ["node", "community"],
    first: "id node vertex member name",
    second: "community cluster group class modularityclass partition block department label truth",
    neither: "index row unnamed0",
};

/// The names that leave no doubt of a column of communities.
pub(crate) const COMMUNITY_NAMES: &str = "community cluster group class modularityclass partition block truth groundtruth gt \
    membership module faction club team department party category";

/// How programs write that a cell has no value.
#[rustfmt::skip]
pub(crate) const MISSING_MARKS: [&str; 14] = [
    "NA", "N/A", "n/a", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "None", "\\N", "#REF!",
    "#VALUE!", "undefined",
];

pub(crate) fn is_missing(cell: &str) -> bool {
    MISSING_MARKS.contains(&cell)
}

/// Whether `word` is one of the words in `list`.
pub(super) fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

/// Whether a cell is an arrow, or one of Cytoscape's usual kinds of interaction.
pub(super) fn is_relation_mark(cell: &str) -> bool {
    cell.chars().all(|c| "-<>=~→←↔–—:".contains(c))
        || ["pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp"].contains(&cell)
}

/// How plainly a header says that two columns are the ends.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum EndNames {
    /// `source` and `target`.
    Outright,
    /// `from_user` and `to_user`, or `gene1` and `gene2`.
    Paired,
    /// `start` and `end`, or `pos_x` and `pos_y`, which are as often times or measures; or a second pair.
    Loose,
}

impl EndNames {
    pub fn points(self) -> f64 {
        match self {
            Self::Outright => 7.0,
            Self::Paired => 6.0,
            Self::Loose => 1.5,
        }
    }
}

/// The pairs of columns that `header` names as the two ends, the plainest first.
pub(crate) fn named_pairs(header: &Fields) -> Vec<([usize; 2], EndNames)> {
    let is_loose = |[first, _]: [usize; 2]| {
        let name = normalised(header.get(first));
        name == "start"
            || name.ends_with('x') && !EDGES.first.split(' ').any(|word| name.starts_with(word))
    };
    let outright = EDGES.outright(header).map(|ends| (ends, EndNames::Outright));
    let is_s_and_t = |&place: &usize| {
        ["s", "f"].contains(&&*normalised(header.get(place)))
            && normalised(header.get(place + 1)) == "t"
    };
    let initials = (0..header.len().min(64)).find(is_s_and_t).map(|place| [place, place + 1]);
    let paired =
        EDGES.prefixed(header).into_iter().chain(twin_columns(header).map(|(ends, _)| ends));
    let paired = paired.chain(initials);
    let mut pairs: Vec<([usize; 2], EndNames)> = Vec::new();
    for (ends, naming) in outright.into_iter().chain(paired.map(|ends| (ends, EndNames::Paired))) {
        let is_second = pairs.iter().any(|&(_, naming)| naming != EndNames::Loose);
        if pairs.iter().all(|&(known, _)| known != ends) {
            pairs.push((ends, if is_second || is_loose(ends) { EndNames::Loose } else { naming }));
        }
    }
    pairs
}

/// Whether `header` is that of a node's id and what is known of it, as Gephi's `Id,Label` is.
pub(super) fn names_a_node_table(header: &Fields) -> bool {
    const TRAITS: &str = "label name degree age gender sex x y lat latitude size color colour type";
    let mut later = header.iter().skip(1).map(normalised);
    let has_trait = later.any(|name| is_in(TRAITS, &name) || is_in(COMMUNITY_NAMES, &name));
    is_in("id node nodeid vertex vertexid name label", &normalised(header.get(0)))
        && has_trait
        && named_pairs(header).is_empty()
}

/// Whether `header` is what pandas or R make up for columns without names.
pub(crate) fn is_placeholder(header: &Fields) -> bool {
    let names = || header.iter().filter(|name| !name.is_empty());
    let counts_from = |prefix: &str, first: usize| {
        names().zip(first..).all(|(name, number)| name == format!("{prefix}{number}"))
    };
    names().count() > 1 && (counts_from("", 0) || counts_from("V", 1) || counts_from("X", 1))
}

/// The words of a name such as `from_user`, `Source X` or `srcAddr`, in lower case.
pub(super) fn words_of(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (letter, before) in name.chars().zip(std::iter::once(' ').chain(name.chars())) {
        if letter.is_uppercase() && before.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(letter.to_lowercase());
    }
    let words = spaced.split(|c: char| !c.is_alphanumeric());
    words.filter(|word| !word.is_empty()).map(str::to_owned).collect()
}

/// Returns `name` in lower case, without spaces or punctuation.
pub(crate) fn normalised(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The column of the earliest of `names`, taking `FromNodeId` or `source_name` as its stem.
pub(crate) fn column_named(header: &Fields, names: &str) -> Option<usize> {
    let cells: Vec<String> = header.iter().take(256).map(normalised).collect();
    ["", "id", "node", "nodeid", "vertex", "name", "label"].into_iter().find_map(|suffix| {
        let column = |name| cells.iter().position(|cell| cell.strip_suffix(suffix) == Some(name));
        names.split_whitespace().find_map(column)
    })
}

impl Vocabulary {
    /// The two main columns, if `row` has known names for both.
    pub fn recognise(&self, row: &Fields) -> Option<[usize; 2]> {
        self.outright(row).or_else(|| self.prefixed(row).first().copied())
    }

    fn outright(&self, row: &Fields) -> Option<[usize; 2]> {
        Some([column_named(row, self.first)?, column_named(row, self.second)?])
    }

    pub fn names_a_role(&self, name: &str) -> bool {
        [self.first, self.second].iter().any(|names| is_in(names, &normalised(name)))
    }

    pub fn names_the_first(&self, name: &str) -> bool {
        column_named(&Fields::of(name, Delimiter::Char(0)), self.first).is_some()
    }

    /// Pairs of names that differ only in a word for each role, and are not those of times or measures.
    fn prefixed(&self, row: &Fields) -> Vec<[usize; 2]> {
        const MEASURES: &str =
            "time date day year type class weight lat lon lng latitude longitude port";

        let stems = |role: &str| {
            let stem = |name: &str| {
                let mut words = words_of(name);
                words.remove(words.iter().position(|word| is_in(role, word))?);
                (!words.is_empty() && !words.iter().any(|word| is_in(MEASURES, word)))
                    .then_some(words)
            };
            Vec::from_iter(row.iter().take(64).map(stem))
        };
        let (firsts, seconds) = (stems(self.first), stems(self.second));
        let partner = |(place, stem): (usize, &Option<Vec<String>>)| {
            let other = seconds.iter().position(|second| stem.is_some() && second == stem)?;
            (other != place).then_some([place, other])
        };
        firsts.iter().enumerate().filter_map(partner).collect()
    }

    /// Whether a column of this name holds something else than the two main ones do.
    pub fn is_neither(&self, name: &str) -> bool {
        let name = normalised(name);
        name.is_empty() || is_in(self.neither, &name)
    }

    /// The first two columns that could be the main ones.
    pub fn first_two(&self, header: &Fields) -> [usize; 2] {
        let mut columns =
            (0..header.width()).filter(|&column| !self.is_neither(header.get(column)));
        columns.next().zip(columns.next()).map_or([0, 1], Into::into)
    }

    /// The two main columns under a header in other words: twins such as `gene_a` and `gene_b`,
    /// or else the first two that could be.
    pub fn guess(&self, header: &Fields) -> [usize; 2] {
        twin_columns(header).map_or_else(|| self.first_two(header), |(columns, _)| columns)
    }
}

/// Two neighbouring names that differ only in a last 1 and 2, a and b, or the like; and their stem.
pub(crate) fn twin_columns(header: &Fields) -> Option<([usize; 2], String)> {
    let cells: Vec<String> = header.iter().take(256).map(normalised).collect();
    let endings = [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j"), ("x", "y")];
    cells.windows(2).enumerate().find_map(|(column, pair)| {
        endings.into_iter().find_map(|(a, b)| {
            let stem = pair[0].strip_suffix(a).filter(|stem| !stem.is_empty())?;
            (pair[1].strip_suffix(b)? == stem).then(|| ([column, column + 1], stem.to_owned()))
        })
    })
}

/// Whether `name` is a common noun for a node, which a header might use but a label would not.
pub(super) fn is_generic(name: &str) -> bool {
    const NOUNS: &str = "node vertex id name person people friend user actor author coauthor \
        member parent child ego alter employee manager customer product item left right head \
        tail subject object page link caller callee neighbor neighbour contact paper movie";
    let name = normalised(name);
    let stem = name.strip_suffix("id").filter(|stem| !stem.is_empty()).unwrap_or(&name);
    is_in(NOUNS, stem)
}
