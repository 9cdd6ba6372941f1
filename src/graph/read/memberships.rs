//! Known communities by name, as a truth file or a node attribute gives them.

use hashbrown::HashMap;

use super::error::{Result, excerpt, invalid};
use super::notes::Notes;
use crate::graph::{NodeId, Truth};

pub(super) struct Memberships {
    numbers: HashMap<String, u32>,
    community_of: Vec<Option<u32>>,
}

impl Memberships {
    pub fn new(nodes: u32) -> Self {
        Self { numbers: HashMap::new(), community_of: vec![None; nodes as usize] }
    }

    /// An empty name leaves the node without a community.
    pub fn assign(&mut self, node: NodeId, community: &str) -> Result<()> {
        if community.is_empty() {
            return Ok(());
        }
        let next = self.numbers.len() as u32;
        let number = *self.numbers.entry_ref(community).or_insert(next);
        if *self.community_of[node as usize].get_or_insert(number) != number {
            let name = excerpt(community);
            return Err(invalid(format!("this node is already in another community than {name}")));
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.numbers.is_empty()
    }

    pub fn finish(self, notes: &mut Notes) -> Truth {
        let unknown = self.community_of.iter().filter(|community| community.is_none()).count();
        notes.count(
            unknown as u64,
            "# node[ has|s have] no known community, and scores leave them out.",
        );
        Truth::new(self.community_of)
    }
}
