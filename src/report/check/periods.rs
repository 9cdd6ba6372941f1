//! The check of a trace's periods.

use std::collections::BTreeSet;

use super::counting::count_once;
use super::rejection::{Rejection, require};
use crate::graph::Graph;
use crate::report::answer::Period;

pub(super) fn check(graph: &Graph, periods: &[Period]) -> Result<(), Rejection> {
    let mut contacts = graph.contact_list().iter().peekable();
    for Period { start, end, communities, numbers } in periods {
        let own =
            Vec::from_iter(std::iter::from_fn(|| contacts.next_if(|contact| contact.time <= *end)));
        let times = own.first().zip(own.last()).map(|(first, last)| (first.time, last.time));
        require(
            times == Some((*start, *end)),
            "a period is not from its first contact to its last",
        )?;

        let mut has_met = vec![false; graph.nodes() as usize];
        own.iter().flat_map(|contact| contact.pair).for_each(|node| has_met[node as usize] = true);
        let members = || communities.iter().flatten();
        let listed = count_once(graph, members())?;
        let are_those_who_met = members().all(|&member| has_met[member as usize])
            && listed as usize == has_met.iter().filter(|&&has_met| has_met).count();
        require(
            are_those_who_met,
            "a period's communities do not hold just the nodes that met in it",
        )?;

        let has_one_each = numbers.len() == communities.len()
            && BTreeSet::from_iter(numbers).len() == numbers.len();
        require(has_one_each, "a period's communities do not each have a number of their own")?;
    }
    require(contacts.next().is_none(), "a contact is in no period")
}
