pub(super) mod ledger;
pub(super) mod machines;
pub(super) mod statistics;
