//! Choosing one of an archive's files, or one of a workbook's sheets.

use serde::{Deserialize, Serialize};

use crate::graph::read::{Alternative, ReadingOptions, Result, ambiguous, excerpt, invalid};

const LISTED: usize = 20;

/// What is being read.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Wanted {
    Edges,
    /// A truth, or attributes.
    Nodes,
}

#[derive(Clone, Copy)]
pub(super) enum PartKind {
    Member,
    Sheet,
}

const PROSE_NAMES: &str =
    "readme read license licence copying citation changelog about info notes codebook legend";
const PROSE_ENDINGS: &str = "html htm md rst pdf png jpg svg bib doc docx rtf py r m sh";
const EDGE_NAMES: &str =
    "edge edges edgelist link links ties arcs relations out mtx graphml gexf gml net cites dot gv";
const NODE_NAMES: &str = "node nodes nodelist vertices labels attributes metadata meta ent truth communities coord nodename";

/// Scores how likely a part of this name is the one that is wanted.
fn likelihood(name: &str, wanted: Wanted) -> i32 {
    let name = name.rsplit('/').next().unwrap_or(name).to_lowercase();
    let words = Vec::from_iter(name.split(|c: char| !c.is_alphabetic()));
    let is_in = |list: &str, word: Option<&&str>| list.split(' ').any(|known| Some(&known) == word);
    let has = |list: &str| i32::from(words.iter().any(|word| is_in(list, Some(word))));
    if is_in(PROSE_NAMES, words.first()) || name.contains('.') && is_in(PROSE_ENDINGS, words.last())
    {
        return i32::MIN;
    }
    match wanted {
        Wanted::Edges => has(EDGE_NAMES) - has(NODE_NAMES),
        Wanted::Nodes => has(NODE_NAMES) - has(EDGE_NAMES),
    }
}

impl PartKind {
    /// Returns the index in `names` of the part that was `asked` for by name or number, or else of
    /// the only likely one. `whole` names what holds them in a message.
    pub fn choose(
        self,
        names: &[&str],
        asked: Option<&str>,
        wanted: Wanted,
        whole: &str,
    ) -> Result<usize> {
        let (option, noun) = match self {
            Self::Member => ("member", "files"),
            Self::Sheet => ("sheet", "sheets"),
        };
        let listed = Vec::from_iter(names.iter().take(LISTED).map(|name| excerpt(name))).join(", ");
        if let Some(asked) = asked {
            let unknown =
                || invalid(format!("`{option}` must be one of {listed}, not {}", excerpt(asked)));
            return find(names, asked).ok_or_else(unknown);
        }

        let scores = Vec::from_iter(names.iter().map(|name| likelihood(name, wanted)));
        let best = scores.iter().max();
        let likely = Vec::from_iter((0..names.len()).filter(|&place| scores.get(place) == best));
        match likely[..] {
            [] => Err(invalid(format!("this is {whole} with nothing in it"))),
            [only] => Ok(only),
            _ => {
                let count = names.len();
                let cause =
                    format!("this is {whole} of {count} {noun} ({listed}); name one in `{option}`");
                let alternatives =
                    likely.iter().take(LISTED).map(|&place| self.alternative(names[place]));
                Err(ambiguous(cause).offering(alternatives))
            }
        }
    }

    fn alternative(self, name: &str) -> Alternative {
        let reading = match self {
            Self::Member => ReadingOptions { member: Some(name.into()), ..<_>::default() },
            Self::Sheet => ReadingOptions { sheet: Some(name.into()), ..<_>::default() },
        };
        // The message lists the names already.
        Alternative { advice: None, ..reading.described(format!("what is in {}", excerpt(name))) }
    }
}

fn find(names: &[&str], asked: &str) -> Option<usize> {
    let is_its_last_part =
        |name: &&str| name.rsplit('/').next().is_some_and(|last| last.eq_ignore_ascii_case(asked));
    let by_number =
        || asked.parse::<usize>().ok()?.checked_sub(1).filter(|&place| place < names.len());
    let exact = names.iter().position(|&name| name == asked);
    exact.or_else(|| names.iter().position(is_its_last_part)).or_else(by_number)
}
