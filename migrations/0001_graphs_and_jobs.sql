-- `seq` orders lists and is their cursor. Columns commented as JSON hold the API's own shapes.

CREATE TABLE graphs (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    nodes INTEGER NOT NULL,
    source TEXT NOT NULL,      -- JSON
    shape TEXT,                -- JSON; null until a spec has been generated once
    contacts TEXT,             -- JSON; only for a contact trace
    dynamic INTEGER NOT NULL,
    label_bytes INTEGER NOT NULL,
    has_truth INTEGER NOT NULL,
    notes TEXT NOT NULL,       -- JSON
    truth_notes TEXT NOT NULL, -- JSON
    created_at TEXT NOT NULL
) STRICT;

CREATE TABLE jobs (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    graph_id TEXT NOT NULL REFERENCES graphs (id) ON DELETE CASCADE,
    status TEXT NOT NULL,
    algorithm TEXT NOT NULL,
    seed INTEGER NOT NULL,
    version TEXT NOT NULL,
    memory_bytes INTEGER NOT NULL,
    interruptions INTEGER NOT NULL DEFAULT 0,
    idempotency_key TEXT,
    fingerprint TEXT,
    created_at TEXT NOT NULL,
    started_at TEXT,
    finished_at TEXT,
    resolved TEXT NOT NULL, -- JSON
    report TEXT,            -- JSON: progress, error, summary, timing and stats, once it has ended
    request TEXT NOT NULL   -- JSON, without its graph; last, since it can be long
) STRICT;

CREATE INDEX jobs_by_status ON jobs (status, seq);
CREATE INDEX jobs_by_graph ON jobs (graph_id, seq);
CREATE UNIQUE INDEX jobs_by_key ON jobs (idempotency_key) WHERE idempotency_key IS NOT NULL;

-- Large values, in pieces: SQLite loads a blob whole, and stops at 1 GB.
CREATE TABLE chunks (
    owner TEXT NOT NULL,
    kind TEXT NOT NULL,
    position INTEGER NOT NULL,
    bytes BLOB NOT NULL,
    PRIMARY KEY (owner, kind, position)
) STRICT;

CREATE TRIGGER delete_graph_chunks AFTER DELETE ON graphs
BEGIN
    DELETE FROM chunks WHERE owner = old.id;
END;

CREATE TRIGGER delete_job_chunks AFTER DELETE ON jobs
BEGIN
    DELETE FROM chunks WHERE owner = old.id;
END;
