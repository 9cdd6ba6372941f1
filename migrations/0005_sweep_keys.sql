ALTER TABLE sweeps ADD COLUMN idempotency_key TEXT;
ALTER TABLE sweeps ADD COLUMN fingerprint TEXT;

CREATE UNIQUE INDEX sweeps_by_key ON sweeps (idempotency_key) WHERE idempotency_key IS NOT NULL;
