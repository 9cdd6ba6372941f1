CREATE TABLE sweeps (
    seq INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    status TEXT NOT NULL,
    seed INTEGER NOT NULL,
    total INTEGER NOT NULL,
    done INTEGER NOT NULL DEFAULT 0,
    version TEXT NOT NULL,
    interruptions INTEGER NOT NULL DEFAULT 0, -- deaths of the server since its last trial ended
    created_at TEXT NOT NULL,
    finished_at TEXT,
    settings TEXT NOT NULL -- JSON: for each row, what it varies and its whole request
) STRICT;

-- Trial `number` belongs to row `number % rows`, so that all rows fill up together.
CREATE TABLE trials (
    sweep_id TEXT NOT NULL REFERENCES sweeps (id) ON DELETE CASCADE,
    number INTEGER NOT NULL,
    outcome TEXT NOT NULL, -- JSON
    PRIMARY KEY (sweep_id, number)
) STRICT, WITHOUT ROWID;

CREATE TABLE sweep_graphs (
    sweep_id TEXT NOT NULL REFERENCES sweeps (id) ON DELETE CASCADE,
    graph_id TEXT NOT NULL REFERENCES graphs (id),
    PRIMARY KEY (sweep_id, graph_id)
) STRICT, WITHOUT ROWID;

CREATE INDEX sweeps_by_graph ON sweep_graphs (graph_id);
