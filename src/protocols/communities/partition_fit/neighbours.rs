//! What one node knows of its neighbours: their communities, and the weights of the edges to them.

use smallvec::{SmallVec, smallvec};

use super::real::Real;
use crate::sim::{ID, Node, NodeId, Port, Received, mix, wire};

/// A weight below this share of the largest counts as that much.
const LEAST_WEIGHT: f64 = 1e-18;
/// Most nodes have no more neighbours than this, and so need no allocation.
const USUAL_DEGREE: usize = 64;
/// In a table this sparse, a label's first slot is nearly always the right one.
const SLOTS_PER_NEIGHBOUR: usize = 4;

wire! {
    /// A community as its members and their neighbours know it.
    #[derive(Default, PartialOrd, Ord)]
    pub(super) struct Community {
        /// The id of its leader.
        pub label: NodeId = ID,
        /// The weight of its members' edge ends. Between regroupings it is an estimate.
        pub volume: Real,
    }
}

impl Community {
    pub fn empty(label: NodeId) -> Self {
        Self { label, volume: Real::default() }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Neighbour {
    pub community: Community,
    /// The weight of the edge to it.
    pub weight: f32,
    /// Whether it has changed its label or lost its place in its tree since the last regrouping.
    pub is_adrift: bool,
    /// Whether this node may not join its community, since they were in different ones when those
    /// dissolved. The bar lasts until the next regrouping.
    pub is_barred: bool,
    /// Whether it has sent this node the wave of the present regrouping.
    pub has_sent_wave: bool,
}

impl Neighbour {
    pub fn move_to(&mut self, community: Community) {
        self.is_adrift |= self.community.label != community.label;
        self.community = community;
    }
}

pub(super) struct Neighbours {
    pub by_port: Box<[Neighbour]>,
}

impl Neighbours {
    pub fn all_in(community: Community, node: &Node, weight_unit: f64) -> Self {
        let neighbour = |port: Port| {
            let weight = node.weights().map_or(1.0, |weights| weights[port] / weight_unit);
            Neighbour { community, weight: weight.max(LEAST_WEIGHT) as f32, ..Neighbour::default() }
        };
        Self { by_port: (0..node.degree()).map(neighbour).collect() }
    }

    /// The ports of the neighbours that pass `is_wanted`.
    pub fn ports(&self, is_wanted: impl Fn(&Neighbour) -> bool) -> impl Iterator<Item = Port> {
        (0..self.by_port.len()).filter(move |&port| is_wanted(&self.by_port[port]))
    }

    /// Takes in the neighbours' announcements, and returns whether there were any.
    pub fn listen(&mut self, node: &Node) -> bool {
        let hear = |_, mut message: Received| {
            self.by_port[message.port()].move_to(message.read());
            true
        };
        node.inbox().iter().fold(false, hear)
    }
}

/// The neighbours that are in one community.
#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    pub community: Community,
    pub members: u32,
    /// The weight of the edges to them, and to those of them that have joined since the last
    /// regrouping.
    pub links: f64,
    pub new_links: f64,
}

impl Group {
    fn add(&mut self, member: &Neighbour) {
        let weight = f64::from(member.weight);
        // Estimates grow as news of a community spreads, so the largest is the latest.
        let volume = self.community.volume.max(member.community.volume);
        self.community = Community { volume, ..member.community };
        self.members += 1;
        self.links += weight;
        self.new_links += weight * f64::from(member.is_adrift);
    }
}

/// Hands `visit` the groups of the neighbours that are not barred, in the order of their first ports.
///
/// It hashes the labels, since sorting them would be the search's hottest path.
pub(super) fn for_each_group(neighbours: &[Neighbour], visit: impl FnMut(&Group)) {
    let size = (SLOTS_PER_NEIGHBOUR * neighbours.len()).next_power_of_two();
    // A slot holds its group's index in `groups`, or 0 while it is empty.
    let mut slots: SmallVec<[u32; SLOTS_PER_NEIGHBOUR * USUAL_DEGREE]> = smallvec![0; size];
    let mut groups: SmallVec<[Group; USUAL_DEGREE]> =
        smallvec![Group::default(); neighbours.len() + 1];
    let (slots, groups) = (&mut slots[..], &mut groups[..]);
    let mut count = 0;
    for neighbour in neighbours.iter().filter(|neighbour| !neighbour.is_barred) {
        let label = neighbour.community.label;
        let mut slot = mix(label.into()) as usize & (size - 1);
        while (slots[slot] != 0) & (groups[slots[slot] as usize].community.label != label) {
            slot = (slot + 1) & (size - 1);
        }
        let is_new = slots[slot] == 0;
        count += u32::from(is_new);
        slots[slot] = std::hint::select_unpredictable(is_new, count, slots[slot]);
        groups[slots[slot] as usize].add(neighbour);
    }
    groups[1..=count as usize].iter().for_each(visit);
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn any_neighbour() -> impl Strategy<Value = Neighbour> {
        (0..60u32, 1..9u8, any::<[bool; 2]>()).prop_map(
            |(label, weight, [is_adrift, is_barred])| {
                let community = Community { label: label << 8, volume: Real::new(weight.into()) };
                let weight = weight.into();
                Neighbour { community, weight, is_adrift, is_barred, has_sent_wave: false }
            },
        )
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(100))]
        #[test]
        fn each_label_gets_one_group_with_its_totals(neighbours in prop::collection::vec(any_neighbour(), 0..150)) {
            let mut left = Vec::from_iter(neighbours.iter().filter(|neighbour| !neighbour.is_barred));
            for_each_group(&neighbours, |group| {
                let members = Vec::from_iter(left.extract_if(.., |each| each.community.label == group.community.label));
                let weight = |member: &&Neighbour| f64::from(member.weight);
                assert_eq!(Some(group.community), members.iter().map(|member| member.community).max());
                assert_eq!(group.members as usize, members.len());
                assert_eq!(group.links, members.iter().map(weight).sum::<f64>());
                assert_eq!(group.new_links, members.iter().filter(|member| member.is_adrift).map(weight).sum::<f64>());
            });
            prop_assert!(left.is_empty());
        }
    }
}
