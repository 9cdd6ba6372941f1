//! What the name of a column or an edge attribute says that it holds.

use super::vocabulary::{is_in, normalised, words_of};

fn has_word(list: &str, name: &str) -> bool {
    words_of(name).iter().any(|word| is_in(list, word))
}

pub(crate) fn is_weight_name(name: &str) -> bool {
    is_in("weight weights wt w edgeweight linkweight strength", &normalised(name))
}

/// Whether it is of how much there is between two nodes, so that a higher number is a closer tie.
pub(crate) fn is_amount_name(name: &str) -> bool {
    const AMOUNTS: &str = "value values val weight freq frequency count counts amount score similarity rating \
        volume quantity qty total sum flow calls messages emails trips passengers interactions minutes duration \
        gewicht anzahl betrag menge wert bewertung poids montant peso importe cantidad";
    let words = words_of(name);
    words.last().is_some_and(|word| is_in(AMOUNTS, word))
        || words.first().is_some_and(|word| is_in("n num", word))
}

/// Whether it is of how far two nodes are apart.
pub(crate) fn is_distance_name(name: &str) -> bool {
    has_word("distance dist length len cost latency delay km miles pvalue", name)
}

/// Whether its numbers only tell kinds apart.
pub(crate) fn is_category_name(name: &str) -> bool {
    const KINDS: &str = "type kind class category layer label group community cluster code flag status sign \
        relation port zip color colour book chapter episode rank";
    has_word(KINDS, name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// Whether its numbers are ids, as those of `message_id` and `callID` are and those of `paid` are not.
pub(crate) fn is_id_name(name: &str) -> bool {
    let last_word = name.rsplit(|letter: char| !letter.is_alphanumeric()).next().unwrap_or(name);
    last_word.eq_ignore_ascii_case("id")
        || name.ends_with("Id")
        || name.ends_with("ID")
        || is_in("key index idx row edge edgeid no unnamed0", &normalised(name))
}

/// Whether it is half of a position, as `pos_x` is.
pub(crate) fn is_coordinate_name(name: &str) -> bool {
    let last = words_of(name).pop().unwrap_or_default();
    is_in("x y lat lon lng latitude longitude", &last)
}

/// For the names that make a contact trace. The likeliest has the highest rank.
pub(crate) fn time_name_rank(name: &str) -> Option<u8> {
    const NAMES: &str =
        "fecha datum zeit zeitstempel epoch unixtime ts t date datetime timestamp time";
    let name = normalised(name);
    (0..).zip(NAMES.split(' ')).find_map(|(rank, known)| (name == known).then_some(rank))
}

/// Whether it is of the time of day that goes with a date.
pub(crate) fn is_clock_name(name: &str) -> bool {
    is_in("time hour clock timeofday uhrzeit zeit heure hora", &normalised(name))
}

/// Whether its numbers may be times, as those of `year` and `sent_at` are.
pub(crate) fn suggests_time(name: &str) -> bool {
    const TIMES: &str =
        "time timestamp date year month week day hour season step period wave since when at";
    has_word(TIMES, name) || is_start_name(name) || is_end_name(name)
}

pub(crate) fn is_start_name(name: &str) -> bool {
    has_word("start begin onset", name)
}

pub(crate) fn is_end_name(name: &str) -> bool {
    has_word("end stop until terminus", name)
}

/// Whether it is of one of the people whom a row's first cell names, as `friend2` is.
pub(super) fn is_nomination_name(name: &str) -> bool {
    const NOMINEES: &str = "friend choice nomination nominee neighbour neighbor alter pick contact freund ami amigo wahl";
    has_word(NOMINEES, name.trim_end_matches(|c: char| c.is_ascii_digit()))
}

/// What the names of the two ends say of whether they are one kind of thing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kinship {
    /// `user` and `friend`.
    Alike,
    /// `userId` and `movieId`.
    Different,
    /// `gene_id` and `assay_id`.
    Doubtful,
    Unknown,
}

pub(crate) fn kinship(names: [&str; 2]) -> Kinship {
    const PEOPLE: &str = "user person customer client actor author student member employee player patient \
        buyer seller lender borrower donor caller callee reviewer voter director teacher doctor sender \
        recipient nutzer benutzer kunde utilisateur usuario cliente";
    const THINGS: &str = "item product movie film book song track artist album game app event paper venue \
        course group club tag post topic business restaurant store company project disease drug title artikel produkt produit producto";
    const RELATIVES: &str = "parent child friend manager boss follower followee neighbour neighbor partner \
        related similar other next previous cited citing reference ref reply source target from to";

    let [first, second] = names.map(|name| {
        let mut words = words_of(name);
        words.retain(|word| !is_in("id idx no number", word));
        // `userid` has no mark between its words.
        Vec::from_iter(words.iter().map(|word| word.strip_suffix("id").unwrap_or(word).to_owned()))
    });
    let count_with = |list| {
        [&first, &second].iter().filter(|words| words.iter().any(|word| is_in(list, word))).count()
    };
    let share_a_word = first.iter().any(|word| second.contains(word));
    match (count_with(PEOPLE), count_with(THINGS)) {
        _ if share_a_word || first.is_empty() || second.is_empty() || count_with(RELATIVES) > 0 => {
            Kinship::Alike
        }
        (1, 1) | (_, 2) => Kinship::Different,
        (2, _) => Kinship::Alike,
        (_, 1) => Kinship::Doubtful,
        _ if names.into_iter().all(is_id_name) => Kinship::Doubtful,
        _ => Kinship::Unknown,
    }
}
