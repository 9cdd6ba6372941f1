//! The degree-corrected planted-partition model: what it makes of a partition, and of a change.
//!
//! Its likelihood is modularity, at a resolution set by the edge rates inside and between communities.

use crate::sim::{COUNT, ID, VOLUME, wire};

wire! {
    /// A community as its members and their neighbours know it. Between regroupings the two sizes
    /// are estimates.
    #[derive(PartialOrd, Ord)]
    pub(super) struct Community {
        pub label: u32 = ID,
        pub size: u32 = COUNT,
        /// The sum of its members' degrees.
        pub volume: u32 = VOLUME,
    }
}

/// Totals over a component's communities, which every node of it knows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Survey {
    /// Twice the component's edges.
    pub volume: u64,
    pub communities: u64,
    pub largest_volume: u64,
    /// Edge ends inside communities.
    pub inside: f64,
    /// How many there would be in a random graph with the same degrees.
    pub inside_by_chance: f64,
    /// The nats that it takes to name every node's community.
    pub naming_cost: f64,
}

impl Survey {
    /// Edges inside and between communities, each relative to chance.
    fn rates(&self) -> Option<[f64; 2]> {
        let ends = self.volume as f64;
        let inside = (self.inside + 1.0) / (self.inside_by_chance + 1.0);
        let between = (ends - self.inside + 1.0) / ((ends - self.inside_by_chance).max(0.0) + 1.0);
        (inside > 1.0001 * between).then_some([inside, between])
    }

    pub fn fit(&self) -> Model {
        let Some([inside, between]) = self.rates() else { return Model::plain(1.0, self.volume) };
        let size_weight = 1.0 / libm::log(inside / between);
        Model { size_weight, ..Model::plain(size_weight * (inside - between), self.volume) }
    }

    /// The nats that knowing the communities saves in describing the edges.
    fn saving(&self) -> f64 {
        let Some([inside, between]) = self.rates() else { return 0.0 };
        (self.inside * libm::log(inside) + (self.volume as f64 - self.inside) * libm::log(between))
            / 2.0
    }

    pub fn evidence(&self) -> f64 {
        self.saving() - self.naming_cost
    }

    /// The nats that it takes to give the number of edges between each two communities.
    pub fn parameter_cost(&self) -> f64 {
        let (edges, count) = (self.volume as f64 / 2.0, self.communities as f64);
        let cells = count * (count + 1.0) / 2.0;
        cells * libm::log1p(edges / cells) + edges * libm::log1p(cells / edges)
    }

    /// Two communities taken for one have half the rate of edges inside.
    pub fn is_too_loose(&self, inside: u32, volume: u32) -> bool {
        let by_chance = f64::from(volume) * f64::from(volume) / self.volume as f64;
        self.rates().is_some_and(|[rate, _]| f64::from(inside) < 0.8 * rate * by_chance)
    }

    /// The best partition of a random graph saves a little less than it costs.
    pub fn is_significant(&self) -> bool {
        self.saving() > 0.9 * self.naming_cost
    }

    /// A giant with a few satellites is cheap to name, and says nothing of the giant's inside.
    pub fn is_strong(&self) -> bool {
        self.saving() > 1.5 * self.naming_cost && 3 * self.largest_volume < 2 * self.volume
    }
}

/// Scores, in edges, for moving a node and for merging communities.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Model {
    resolution: f64,
    /// The resolution over 2m.
    pub crowding: f64,
    /// The pull of a large community, whose name is cheap.
    pub size_weight: f64,
}

impl Model {
    pub fn plain(resolution: f64, volume: u64) -> Self {
        Self { resolution, crowding: resolution / volume as f64, size_weight: 0.0 }
    }

    /// For the first moves, where nearly every choice is a tie: siding with the larger community
    /// lets real ones form in a few rounds.
    pub fn gregarious(self) -> Self {
        Self { size_weight: 0.1, ..self }
    }

    pub fn sharpened(self) -> Self {
        Self { resolution: 2.0 * self.resolution, crowding: 2.0 * self.crowding, ..self }
    }

    pub fn at_most(self, resolution: f64) -> Self {
        let resolution = resolution.min(self.resolution);
        Self { resolution, crowding: self.crowding * resolution / self.resolution, ..self }
    }

    /// What the moves and merges maximise, in edges.
    pub fn score(&self, survey: &Survey) -> f64 {
        let crowded = self.crowding * survey.inside_by_chance * survey.volume as f64;
        (survey.inside - crowded) / 2.0 - self.size_weight * survey.naming_cost
    }

    /// For a node with `links` edges into `others`, a community without the node itself.
    #[inline]
    pub fn appeal(&self, links: u32, degree: u32, others: Community) -> f64 {
        let pull = if self.size_weight > 0.0 && others.size > 1 {
            self.size_weight * rough_log(others.size)
        } else {
            0.0
        };
        f64::from(links) - self.crowding * f64::from(degree) * f64::from(others.volume) + pull
    }

    pub fn merge_gain(&self, links: u64, a: Community, b: Community) -> f64 {
        let naming = |size: u32| f64::from(size) * libm::log(f64::from(size));
        let saved = naming(a.size + b.size) - naming(a.size) - naming(b.size);
        links as f64 - self.crowding * f64::from(a.volume) * f64::from(b.volume)
            + self.size_weight * saved
    }
}

/// ln, to within 0.006 and rising strictly, from the exponent and a parabola. It is the hottest
/// operation of a sweep, and the same on every platform.
#[inline]
pub(super) fn rough_log(value: u32) -> f64 {
    let bits = f64::from(value).to_bits();
    let (exponent, fraction) =
        ((bits >> 52) as i32 - 1023, f64::from_bits(bits << 12 >> 12 | 1023 << 52) - 1.0);
    std::f64::consts::LN_2 * (f64::from(exponent) + fraction * (1.3466 - 0.3466 * fraction))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rough_logarithm_is_close_and_rises() {
        for value in (1..5000).chain([1 << 20, u32::MAX - 1]) {
            assert!((rough_log(value) - f64::from(value).ln()).abs() < 0.006, "{value}");
            assert!(rough_log(value) < rough_log(value + 1), "{value}");
        }
    }
}
