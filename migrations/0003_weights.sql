-- A weighted graph keeps its weights in `chunks`, as the kind `weights`.
ALTER TABLE graphs ADD COLUMN weighted INTEGER NOT NULL DEFAULT 0;
ALTER TABLE graphs ADD COLUMN warnings TEXT NOT NULL DEFAULT '[]'; -- JSON
