//! After moves and merges: each connected piece of a label becomes a community with a leader and a
//! tree, and the component adds up what the model needs.

use super::member::Member;
use super::model::Community;
use crate::protocols::toolkit::{Links, Tree, sum};
use crate::sim::{Node, Scale};

/// Fractional bits in the survey's two sums of reals. Integers add up the same in any order.
const FRACTION_BITS: u32 = 6;
const ONE: f64 = (1 << FRACTION_BITS) as f64;

/// ln n is below 2^5.
fn survey_widths(scale: Scale) -> [u32; 3] {
    [
        scale.volume_bits() + FRACTION_BITS + 1,
        scale.count_bits() + 5 + FRACTION_BITS,
        scale.count_bits(),
    ]
}

pub(super) fn bits_needed(scale: Scale) -> u32 {
    survey_widths(scale).iter().sum::<u32>().max(scale.count_bits() + 2 * scale.volume_bits() + 1)
}

impl Member {
    pub async fn regroup(&mut self, node: &mut Node) {
        node.phase("regroup");
        let scale = node.scale();
        let changes = self.is_disturbed.then_some([std::mem::take(&mut self.has_moved).into()]);
        let changes = self.component.all_reduce(node, changes, [scale.count_bits()], sum).await;
        self.movers = changes.map_or(0, |[movers]| movers);
        if changes.is_none() {
            return;
        }
        let must_rebuild = self.tree.any(node, self.is_disturbed).await;
        let before = self.community;
        let inside = self.around.iter().filter(|other| other.label == before.label).count() as u64;
        if must_rebuild {
            self.rebuild(node).await;
        }
        let own = [self.tree.height().into(), self.community.volume.into(), inside];
        let widths = [scale.count_bits(), scale.volume_bits(), scale.volume_bits()];
        let combine = |a: [u64; 3], b: [u64; 3]| [a[0].max(b[0]), a[1].max(b[1]), a[2] + b[2]];
        let [height, largest_volume, inside] =
            self.component.join(node, own, widths, combine).await;
        self.tree.keep_schedule_of(height as u32);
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
        let inside = links.count(node) as u64;
        drop(links);
        let own = Some([node.degree() as u64, inside]);
        let totals = self.tree.all_reduce(node, own, [node.scale().volume_bits(); 2], sum).await;
        let volume;
        [volume, self.inside] = totals.unwrap_or_default().map(|total| total as u32);
        self.community = Community { label: self.tree.root(), size: self.tree.size(), volume };
    }

    async fn take_survey(&mut self, node: &mut Node) {
        let (size, volume) = (f64::from(self.community.size), f64::from(self.community.volume));
        let terms = self.tree.is_root().then(|| {
            let by_chance = volume * volume / self.survey.volume as f64;
            let naming = size * libm::log(f64::from(self.component.size()) / size);
            [(by_chance * ONE).round() as u64, (naming * ONE).round() as u64, 1]
        });
        let totals = self.component.all_reduce(node, terms, survey_widths(node.scale()), sum).await;
        let [by_chance, naming, communities] = totals.unwrap_or_default();
        (self.survey.inside_by_chance, self.survey.naming_cost) =
            (by_chance as f64 / ONE, naming as f64 / ONE);
        self.survey.communities = communities;
    }
}
