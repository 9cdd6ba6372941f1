//! Adding up a node's edges by the community at their other end.

/// Sums by key, which are emptied in time proportional to the keys that were used.
pub(super) struct WeightSums {
    sums: Vec<f64>,
    /// Its first `used` places have the keys with a sum.
    keys: Vec<u32>,
    used: usize,
}

impl WeightSums {
    pub fn new(keys: usize) -> Self {
        Self { sums: vec![0.0; keys], keys: vec![0; keys + 1], used: 0 }
    }

    /// `weight` must be above 0. A branch here would be mispredicted half the time, so the key is
    /// always written, and kept only if it is new.
    #[inline(always)]
    pub fn add(&mut self, key: u32, weight: f32) {
        let sum = &mut self.sums[key as usize];
        self.keys[self.used] = key;
        self.used += usize::from(*sum == 0.0);
        *sum += f64::from(weight);
    }

    #[inline(always)]
    pub fn of(&self, key: u32) -> f64 {
        self.sums[key as usize]
    }

    /// Visits each key and its sum, in the order of their first use.
    #[inline(always)]
    pub fn drain(&mut self, mut visit: impl FnMut(u32, f64)) {
        for &key in &self.keys[..self.used] {
            visit(key, std::mem::take(&mut self.sums[key as usize]));
        }
        self.used = 0;
    }
}
