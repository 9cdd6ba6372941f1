//! One node's neighbours, added up by their communities.

use smallvec::{SmallVec, smallvec};

use super::member::{Community, Neighbour};
use crate::sim::NodeId;

/// Most nodes have no more neighbours than this, and so need no allocation.
const USUAL_DEGREE: usize = 64;
/// In a table this sparse, a label's first slot is nearly always the right one.
const SLOTS_PER_NEIGHBOUR: usize = 4;

/// The neighbours that are in one community.
#[derive(Clone, Copy, Default)]
pub(super) struct Group {
    pub community: Community,
    pub members: u32,
    /// The weight of the edges to them, and to those of them that are newcomers.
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
pub(super) fn for_each_group(around: &[Neighbour], visit: impl FnMut(&Group)) {
    let size = (SLOTS_PER_NEIGHBOUR * around.len()).next_power_of_two();
    // A slot holds a group's place, or 0 for none.
    let mut slots: SmallVec<[u32; SLOTS_PER_NEIGHBOUR * USUAL_DEGREE]> = smallvec![0; size];
    let mut groups: SmallVec<[Group; USUAL_DEGREE]> = smallvec![Group::default(); around.len() + 1];
    let (slots, groups) = (&mut slots[..], &mut groups[..]);
    let mut count = 0;
    for neighbour in around.iter().filter(|neighbour| !neighbour.is_barred) {
        let label = neighbour.community.label;
        let mut slot = scattered(label) & (size - 1);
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

fn scattered(label: NodeId) -> usize {
    (u64::from(label).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 32) as usize
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::real::Real;
    use super::*;

    fn any_neighbour() -> impl Strategy<Value = Neighbour> {
        (0..60u32, 1..9u8, any::<[bool; 2]>()).prop_map(
            |(label, weight, [is_adrift, is_barred])| {
                let community = Community { label: label << 8, volume: Real::new(weight.into()) };
                Neighbour {
                    community,
                    weight: weight.into(),
                    is_adrift,
                    is_barred,
                    has_spoken: false,
                }
            },
        )
    }

    proptest! {
        #![proptest_config(crate::testing::seeded_cases(100))]
        #[test]
        fn each_label_gets_one_group_with_its_totals(around in prop::collection::vec(any_neighbour(), 0..150)) {
            let mut left = Vec::from_iter(around.iter().filter(|neighbour| !neighbour.is_barred));
            for_each_group(&around, |group| {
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
