-- A graph keeps its node attributes in `chunks`, as the kind `attributes`. The JSON columns say how
-- it was read, and which attributes it has.
ALTER TABLE graphs ADD COLUMN reading TEXT;
ALTER TABLE graphs ADD COLUMN attributes TEXT;
ALTER TABLE graphs ADD COLUMN truth_warnings TEXT NOT NULL DEFAULT '[]';
