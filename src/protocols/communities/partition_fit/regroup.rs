//! After moves and merges: each connected piece of a label becomes a community with a leader and a
//! tree, and the component adds up what the model needs.

use super::member::Member;
use super::model::Community;
use crate::protocols::toolkit::{Links, MARKER_BITS, Tree, longest};
use crate::sim::{COUNT, Node, Scale, VOLUME, wire};

/// Fractional bits in the survey's two sums of reals. Integers add up the same in any order.
const FRACTION_BITS: u32 = 6;
const ONE: f64 = (1 << FRACTION_BITS) as f64;

/// ln n is below 2^this.
const LOG_BITS: u32 = 5;

wire! {
    struct Changes { movers: u64 = COUNT }

    /// Of one community.
    #[derive(Default)]
    struct Measures { volume: u32 = VOLUME, inside: u32 = VOLUME }

    /// Of all communities.
    struct Shapes { height: u32 = COUNT, largest_volume: u64 = VOLUME, inside: u64 = VOLUME }

    #[derive(Default)]
    struct Terms {
        by_chance: u64 = VOLUME + FRACTION_BITS + 1,
        naming: u64 = COUNT + LOG_BITS + FRACTION_BITS,
        communities: u64 = COUNT,
    }
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    longest([scale.bits_of::<Terms>(), scale.bits_of::<Shapes>() + MARKER_BITS])
}

impl Member {
    pub async fn regroup(&mut self, node: &mut Node) {
        node.phase("regroup");
        let changes = self.is_disturbed.then_some(Changes { movers: self.has_moved.into() });
        self.has_moved = false;
        let add = |a: Changes, b: Changes| Changes { movers: a.movers + b.movers };
        let changes = self.component.reduce(node, changes, add).await;
        self.movers = changes.map_or(0, |changes| changes.movers);
        if changes.is_none() {
            return;
        }
        let must_rebuild = self.tree.any(node, self.is_disturbed).await;
        let before = self.community;
        let inside = self.around.iter().filter(|other| other.label == before.label).count() as u64;
        if must_rebuild {
            self.rebuild(node).await;
        }
        let largest_volume = self.community.volume.into();
        let own = Shapes { height: self.tree.height(), largest_volume, inside };
        let combine = |a: Shapes, b: Shapes| Shapes {
            height: a.height.max(b.height),
            largest_volume: a.largest_volume.max(b.largest_volume),
            inside: a.inside + b.inside,
        };
        let Shapes { height, largest_volume, inside } =
            self.component.meet(node, own, combine).await;
        self.tree.keep_schedule_of(height);
        (self.survey.largest_volume, self.survey.inside) = (largest_volume, inside as f64);

        if self.community != before {
            self.announce(node);
        }
        node.next_round().await;
        self.listen(node);
        (self.is_disturbed, self.rivals) = (false, None);
        self.take_survey(node).await;
    }

    async fn rebuild(&mut self, node: &mut Node) {
        let label = self.community.label;
        let links = Links::only(
            node,
            (0..self.around.len()).filter(|&port| self.around[port].label == label),
        );
        self.tree = Tree::elect(node, &links).await;
        let own = Measures { volume: node.degree() as u32, inside: links.count(node) as u32 };
        drop(links);
        let add = |a: Measures, b: Measures| Measures {
            volume: a.volume + b.volume,
            inside: a.inside + b.inside,
        };
        let Measures { volume, inside } =
            self.tree.reduce(node, Some(own), add).await.unwrap_or_default();
        self.inside = inside;
        self.community = Community { label: self.tree.root(), size: self.tree.size(), volume };
    }

    async fn take_survey(&mut self, node: &mut Node) {
        let (size, volume) = (f64::from(self.community.size), f64::from(self.community.volume));
        let terms = self.tree.is_root().then(|| {
            let by_chance = volume * volume / self.survey.volume as f64;
            let naming = size * libm::log(f64::from(self.component.size()) / size);
            Terms {
                by_chance: (by_chance * ONE).round() as u64,
                naming: (naming * ONE).round() as u64,
                communities: 1,
            }
        });
        let add = |a: Terms, b: Terms| Terms {
            by_chance: a.by_chance + b.by_chance,
            naming: a.naming + b.naming,
            communities: a.communities + b.communities,
        };
        let Terms { by_chance, naming, communities } =
            self.component.reduce(node, terms, add).await.unwrap_or_default();
        (self.survey.inside_by_chance, self.survey.naming_cost) =
            (by_chance as f64 / ONE, naming as f64 / ONE);
        self.survey.communities = communities;
    }
}
