//! Why a partition is not simply that of resolution 1, in words.

use std::cmp::Reverse;

use crate::protocols::communities::{ComponentChoice, Grounds};

const USUAL_ON_REQUEST: &str =
    "`\"objective\": \"modularity\"` maximises the reported modularity instead.";

/// The `reason` for a partition at the resolution that was `asked` for, or else for the components' `choices`.
pub(crate) fn explain_resolution(
    asked: Option<f64>,
    choices: impl Iterator<Item = ComponentChoice>,
) -> Option<String> {
    match asked {
        None => explain_choices(choices),
        Some(1.0) => None,
        Some(resolution) => {
            Some(format!("This is the partition of resolution {resolution}, as asked."))
        }
    }
}

/// The `reason` for a partition that was `asked` to have a number of communities. `components` has the nodes of
/// each.
pub(crate) fn explain_count(
    asked: u32,
    components: &[u32],
    mut choices: impl Iterator<Item = ComponentChoice>,
) -> String {
    let (count, nodes) = (components.len() as u32, components.iter().sum::<u32>());
    let mut reason = match asked {
        _ if asked > nodes => format!(
            "`count` is {asked}, but the graph has only {nodes} nodes, so each is a community."
        ),
        _ if asked < count => format!(
            "`count` is {asked}, but the graph has {count} components, and no community spans two. So each is a \
             community."
        ),
        _ => format!("This is the partition with a `count` of {asked}, as asked."),
    };
    if count > 1 && asked < nodes {
        let (largest, whole) = (components.iter().max().unwrap_or(&0), asked + count - 1);
        reason += &format!(
            " Each of the {count} components takes at least one of them, however small it is. The largest has \
             {largest} of the {nodes} nodes; to get {asked} in it alone, ask for {whole} or more."
        );
    }
    if choices.any(|choice| matches!(choice.grounds, Grounds::NoStructure | Grounds::Weak)) {
        reason += " A random graph with the same degrees could have about as good a partition, so treat these \
            communities with caution.";
    }
    reason
}

/// The `reason` for what the components chose, or `None` if all show resolution 1 without doubt.
fn explain_choices(choices: impl Iterator<Item = ComponentChoice>) -> Option<String> {
    let mut choices = Vec::from_iter(choices);
    let components = choices.len();
    choices.retain(|choice| choice.grounds != Grounds::Usual);
    choices.sort_by_key(|choice| choice.grounds);
    let mut groups = Vec::from_iter(choices.chunk_by(|a, b| a.grounds == b.grounds));
    groups.sort_by_key(|group| Reverse(count_nodes(group)));

    let explain_group = |group: &&[ComponentChoice]| {
        let subject = match (components, group.len(), count_nodes(group)) {
            (1, ..) => "This graph".into(),
            (_, 1, nodes) => format!("A component of {nodes} nodes"),
            (_, count, nodes) => format!("Each of {count} components, with {nodes} nodes in all,"),
        };
        let at = match group {
            [only] => format!("resolution {}", only.resolution),
            _ => "a resolution of its own".into(),
        };
        format!("{subject} {}", predicate(group[0].grounds, &at))
    };
    let mut sentences = Vec::from_iter(groups.iter().map(explain_group));
    if choices.iter().any(|choice| choice.grounds != Grounds::Weak) {
        sentences.push(USUAL_ON_REQUEST.into());
    }
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

fn count_nodes(choices: &[ComponentChoice]) -> u32 {
    choices.iter().map(|choice| choice.nodes).sum()
}

/// What is said of a graph or a component, which is shown `at` some resolution.
fn predicate(grounds: Grounds, at: &str) -> String {
    let words = match grounds {
        Grounds::Usual => "is shown at {at}.",
        Grounds::Weak => {
            "has only weak structure: a random graph with the same degrees could have about as high a \
             modularity. Treat these communities with caution."
        }
        Grounds::NoStructure => {
            "is shown as one community, since a random graph with the same degrees has as good a \
             partition as any that was found."
        }
        Grounds::Finer => {
            "is shown at {at}, where its communities hardly change with the resolution. Resolution 1 \
             joins some of them."
        }
        Grounds::Coarser => {
            "is shown at {at}, which fits its edges better. Resolution 1 makes splits for which there \
             is little evidence."
        }
        Grounds::Giant => {
            "has one large community that is like a random graph inside, and is kept whole. \
             Resolution 1 cuts it up for no reason."
        }
        Grounds::AboveFloor => {
            "has edges that say nothing without their weights, and weights that are much alike. So the \
             search counted only what each edge weighs above a floor that most edges reach. The scores \
             use the whole weights."
        }
    };
    words.replace("{at}", at)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn explain(choices: &[(Grounds, f64, u32)]) -> Option<String> {
        let choice = |&(grounds, resolution, nodes)| ComponentChoice { grounds, resolution, nodes };
        explain_choices(choices.iter().map(choice))
    }

    #[test]
    fn each_component_that_leaves_resolution_1_is_accounted_for() {
        assert_eq!(explain(&[(Grounds::Usual, 1.0, 9), (Grounds::Usual, 1.0, 2)]), None);
        let alone = explain(&[(Grounds::Finer, 2.3, 115)]).unwrap();
        assert!(alone.starts_with("This graph is shown at resolution 2.3,"), "{alone}");

        let finer = [(Grounds::Finer, 8.0, 10), (Grounds::Finer, 16.0, 20)];
        let others = [(Grounds::Usual, 1.0, 500), (Grounds::NoStructure, 0.0, 40)];
        let several = explain(&[finer, others].concat()).unwrap();
        assert!(several.starts_with("A component of 40 nodes is shown as one community"));
        assert!(several.contains("Each of 2 components, with 30 nodes in all, is shown at a res"));
    }
}
