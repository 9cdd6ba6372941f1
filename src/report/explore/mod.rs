//! What a person is shown who looks into a graph and its results.
//!
//! - [`nodes`]: searching the nodes by text, by community or by neighbour.
//! - [`mod@profiles`]: what tells each community from the others.
//! - [`comparison`]: how a partition differs from another, or from an attribute.
//! - [`roles`]: where the weight of a node or a community goes.
//! - [`paging`]: ranking nodes, and cutting a list into pages.

mod comparison;
mod nodes;
mod paging;
mod profiles;
mod roles;
mod text_search;

pub(crate) use self::comparison::{AttributeComparison, Comparison, Side};
pub(crate) use self::nodes::{NodeListing, NodeOrder, NodePage, NodeSearch};
pub(crate) use self::paging::PageRange;
pub(super) use self::paging::best_connected;
pub(crate) use self::profiles::{CommunityProfile, profiles};
pub(super) use self::roles::Roles;
