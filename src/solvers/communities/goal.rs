//! What a search is asked for, and the whole search that gives it.

use super::network::Network;
use super::resolution::ResolutionSearch;
use super::{Fit, count, fit, repeats};
use crate::sim::Random;
use crate::solvers::{Stopped, Workers};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Goal {
    /// Without one, the search chooses it.
    pub resolution: Option<f64>,
    /// The number of communities that the answer is to have.
    pub count: Option<u32>,
    /// The number of searches to compare, which is at least 2.
    pub repeats: Option<u32>,
}

impl Goal {
    /// `network` must have an edge, and be a component of a graph with `whole_edges`.
    pub fn search(
        self,
        network: &Network,
        whole_edges: u64,
        random: &Random,
        workers: Workers,
    ) -> Result<Fit, Stopped> {
        let mut fit = fit(network, self.resolution, whole_edges, random, workers)?;
        let substitute = fit.substitute.take();
        let network = substitute.as_ref().unwrap_or(network);
        let search = ResolutionSearch { network, whole_edges, random, workers };

        let needs_recount = self.count.is_some_and(|count| count != fit.shown.count());
        fit.uncounted = needs_recount.then(|| fit.shown.clone());
        let resolution = fit.resolution;
        let with_count = |search: &ResolutionSearch, partition| match self.count {
            Some(count) => count::reach(search, partition, resolution, count),
            None => Ok(partition),
        };
        match self.repeats {
            Some(repeats) => {
                let (answer, agreement) = repeats::compare(&search, &fit, repeats, with_count)?;
                fit.shown = answer;
                fit.agreement = Some(agreement);
            }
            None => fit.shown = with_count(&search, fit.shown)?,
        }
        if needs_recount {
            fit.resolution = count::least_resolution(&search, &fit.shown)?;
        }
        Ok(fit)
    }
}
