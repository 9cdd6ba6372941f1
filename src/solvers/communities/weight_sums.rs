//! Adding up a node's edges by the community at their other end.

/// Sums by label, which are emptied in time proportional to the labels that were used.
pub(super) struct WeightSums {
    sums: Vec<f32>,
    /// Its first `used` places have the labels with a sum.
    labels: Vec<u32>,
    used: usize,
}

impl WeightSums {
    /// Sums for the labels below `count`.
    pub fn new(count: u32) -> Self {
        Self { sums: vec![0.0; count as usize], labels: vec![0; count as usize + 1], used: 0 }
    }

    /// Adds each of `edges` to the sum for its neighbour's label. Weights must be above 0.
    #[inline(always)]
    pub fn add(&mut self, edges: Edges, label_of: &[u32]) {
        let (sums, labels, mut used) = (&mut self.sums[..], &mut self.labels[..], self.used);
        // A branch here would be mispredicted half the time, so the label is always written, and kept
        // only if it is new.
        edges.for_each(|neighbour, weight| {
            let label = label_of[neighbour as usize];
            let sum = &mut sums[label as usize];
            labels[used] = label;
            used += usize::from(sum.to_bits() == 0);
            *sum += weight;
        });
        self.used = used;
    }

    #[inline(always)]
    pub fn of(&self, label: u32) -> f32 {
        self.sums[label as usize]
    }

    /// Visits each label and its sum, in the order of their first use.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f32)) {
        let sums = &mut self.sums[..];
        for &label in &self.labels[..self.used] {
            visit(label, std::mem::take(&mut sums[label as usize]));
        }
        self.used = 0;
    }
}

/// The edges of one node.
#[derive(Clone, Copy)]
pub(super) struct Edges<'a> {
    pub neighbours: &'a [u32],
    /// `None` if each weighs 1.
    pub weights: Option<&'a [f32]>,
}

impl Edges<'_> {
    /// Hands `visit` each neighbour, and the weight of the edge to it.
    #[inline(always)]
    pub fn for_each(self, mut visit: impl FnMut(u32, f32)) {
        let neighbours = self.neighbours.iter();
        match self.weights {
            None => neighbours.for_each(|&to| visit(to, 1.0)),
            Some(weights) => neighbours.zip(weights).for_each(|(&to, &weight)| visit(to, weight)),
        }
    }

    /// The weight of the edges to the neighbours that have `label`, and of the others.
    #[inline(always)]
    pub fn inside_and_outside(self, label: u32, label_of: &[u32]) -> (f64, f64) {
        let is_inside = |to: u32| label_of[to as usize] == label;
        if self.weights.is_none() {
            let inside = self.neighbours.iter().filter(|&&to| is_inside(to)).count() as u32;
            return (inside.into(), (self.neighbours.len() as u32 - inside).into());
        }
        let (mut inside, mut outside) = (0.0, 0.0);
        self.for_each(|to, weight| {
            let kept = weight * f32::from(is_inside(to));
            inside += f64::from(kept);
            outside += f64::from(weight - kept);
        });
        (inside, outside)
    }
}
