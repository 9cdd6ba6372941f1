//! The graphs that clients are looking into, kept so that each click need not load its graph afresh.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::Instant;
use uuid::Uuid;

use crate::lock::lock;
use crate::run::LoadedGraph;
use crate::service::budget::{Budget, Cached};

/// A graph goes when it has not been asked for in this long, or sooner if any work needs its memory.
const KEPT_FOR: Duration = Duration::from_secs(300);
const MOST_KEPT: usize = 8;

#[derive(Default)]
pub(super) struct RecentGraphs(Mutex<HashMap<Uuid, Kept>>);

struct Kept {
    graph: Arc<Cached<Arc<LoadedGraph>>>,
    last_used: Instant,
}

impl RecentGraphs {
    pub fn get(&self, id: Uuid) -> Option<Arc<LoadedGraph>> {
        let mut graphs = lock(&self.0);
        let kept = graphs.get_mut(&id)?;
        kept.last_used = Instant::now();
        kept.graph.get()
    }

    /// Keeps a graph of `bytes`, if that much is free.
    pub fn keep(
        self: &Arc<Self>,
        id: Uuid,
        graph: Arc<LoadedGraph>,
        bytes: u64,
        budget: &Arc<Budget>,
    ) {
        let Some(graph) = budget.cache_value(graph, bytes) else { return };
        let mut graphs = lock(&self.0);
        if graphs.insert(id, Kept { graph, last_used: Instant::now() }).is_none() {
            tokio::spawn(self.clone().forget_when_idle(id));
        }
        if graphs.len() > MOST_KEPT
            && let Some((&oldest, _)) = graphs.iter().min_by_key(|(_, kept)| kept.last_used)
        {
            graphs.remove(&oldest);
        }
    }

    pub fn forget(&self, id: Uuid) {
        lock(&self.0).remove(&id);
    }

    async fn forget_when_idle(self: Arc<Self>, id: Uuid) {
        let expiry = || lock(&self.0).get(&id).map(|kept| kept.last_used + KEPT_FOR);
        while let Some(expiry) = expiry() {
            if expiry <= Instant::now() {
                return self.forget(id);
            }
            tokio::time::sleep_until(expiry).await;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::graph::Graph;

    #[tokio::test(start_paused = true)]
    async fn a_graph_is_kept_while_it_is_used_and_then_gives_its_memory_back() {
        let (recent, budget, id) =
            (Arc::new(RecentGraphs::default()), Budget::new(1000), Uuid::nil());
        let loaded = LoadedGraph { graph: Graph::from_edges(2, [(0, 1)]), truth: None };
        recent.keep(id, Arc::new(loaded), 100, &budget);
        for _ in 0..3 {
            tokio::time::sleep(KEPT_FOR * 2 / 3).await;
            assert!(recent.get(id).is_some() && budget.cached() == 100);
        }
        tokio::time::sleep(2 * KEPT_FOR).await;
        assert!(recent.get(id).is_none() && budget.reserved() == 0);
    }
}
