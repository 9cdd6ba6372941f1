//! Deleting records by their age.

use super::{Result, Store};

/// Each takes a few rows, so that other writes come between. Graphs go last, once nothing uses them.
const DELETIONS: [&str; 3] = [
    "DELETE FROM jobs WHERE seq IN (SELECT seq FROM jobs WHERE finished_at < ? LIMIT 50)",
    "DELETE FROM sweeps WHERE seq IN (SELECT seq FROM sweeps WHERE finished_at < ? LIMIT 1)",
    "DELETE FROM graphs WHERE seq IN (
         SELECT seq FROM graphs WHERE created_at < ?
         AND NOT EXISTS (SELECT 1 FROM jobs WHERE graph_id = graphs.id)
         AND NOT EXISTS (SELECT 1 FROM sweep_graphs WHERE graph_id = graphs.id) LIMIT 50)",
];

impl Store {
    /// Deletes the jobs and sweeps that ended before `time`, and the unused graphs that were made
    /// before it. Returns how many there were.
    pub async fn delete_older_than(&self, time: String) -> Result<u64> {
        let mut total = 0;
        for statement in DELETIONS {
            loop {
                match self.writer.execute_from_reserve(statement, [time.clone()]).await? {
                    0 => break,
                    count => total += count,
                }
            }
        }
        self.shrink().await;
        Ok(total)
    }
}
