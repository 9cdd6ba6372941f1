pub(super) mod messages;
pub(super) mod states;
