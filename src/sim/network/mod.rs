pub(super) mod batch;
pub(super) mod bin_set;
pub(super) mod delivery;
pub(super) mod fate;
pub(super) mod outbox;
pub(super) mod outgoing;
pub(super) mod turn_buffer;
