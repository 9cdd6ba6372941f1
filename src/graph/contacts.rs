//! Contact traces: who met whom and when, and cutting that into steps.

use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

use super::NodeId;

/// Sorted by time and then by pair, without repeats. Stored graphs hold this shape.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Contacts(Vec<(f64, [NodeId; 2])>);

/// The extent of a contact trace. ISO dates count as seconds since 1970.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, utoipa::ToSchema)]
pub(crate) struct Span {
    /// Distinct contacts.
    pub count: u64,
    pub first_time: f64,
    pub last_time: f64,
}

/// Where one step ends and the next begins.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Window {
    /// After this much time. Windows without a contact are left out.
    Time(f64),
    /// At the first change of time after it holds this many distinct pairs.
    Pairs(u64),
}

impl Window {
    /// A mean degree of 5: enough to hear something in most steps, and little enough to stay local.
    pub fn default_pairs(nodes: u32) -> u64 {
        (5 * u64::from(nodes)).div_ceil(2)
    }
}

impl Contacts {
    pub(super) fn new(times: Vec<f64>, pairs: &[[NodeId; 2]]) -> Self {
        let contacts = times.into_iter().zip(pairs).filter(|(_, [a, b])| a != b);
        let mut contacts =
            Vec::from_iter(contacts.map(|(time, &[a, b])| (time + 0.0, [a.min(b), a.max(b)])));
        contacts.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        contacts.dedup();
        Self(contacts)
    }

    pub fn span(&self) -> Span {
        let [first_time, last_time] =
            [self.0.first(), self.0.last()].map(|contact| contact.map_or(0.0, |contact| contact.0));
        Span { count: self.0.len() as u64, first_time, last_time }
    }

    /// Each contact's time and pair, by time.
    pub fn in_order(&self) -> &[(f64, [NodeId; 2])] {
        &self.0
    }

    /// Each contact's time and pair, in the order of the graph's edges.
    pub fn by_pair(&self) -> Vec<(f64, [NodeId; 2])> {
        let mut contacts = self.0.clone();
        contacts.sort_by_key(|&(_, pair)| pair);
        contacts
    }

    /// Each window's distinct pairs.
    pub fn windows(&self, window: Window) -> Vec<Vec<[NodeId; 2]>> {
        let (mut windows, mut seen) = (Vec::<Vec<_>>::new(), HashSet::new());
        let (start, mut previous) = (self.span().first_time, f64::NAN);
        for &(time, pair) in &self.0 {
            let is_new = match window {
                Window::Time(length) => {
                    ((time - start) / length).floor() != ((previous - start) / length).floor()
                }
                Window::Pairs(enough) => {
                    windows.is_empty() || (time != previous && seen.len() as u64 >= enough)
                }
            };
            if is_new {
                windows.push(Vec::new());
                seen = HashSet::new();
            }
            if let Some(open) = windows.last_mut().filter(|_| seen.insert(pair)) {
                open.push(pair);
            }
            previous = time;
        }
        windows
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_close_by_time_or_by_pairs() {
        let contacts = Contacts::new(
            vec![95.0, 0.0, 5.0, 5.0, 12.0, 0.0],
            &[[0, 1], [1, 0], [0, 1], [2, 1], [0, 2], [2, 2]],
        );
        assert_eq!(
            contacts.windows(Window::Time(10.0)),
            [vec![[0, 1], [1, 2]], vec![[0, 2]], vec![[0, 1]]]
        );
        assert_eq!(
            contacts.windows(Window::Pairs(2)),
            [vec![[0, 1], [1, 2]], vec![[0, 2], [0, 1]]]
        );
    }
}
