-- JSON; null for a sweep that release 0.1.0 stored, whose request is pieced together from `settings`.
ALTER TABLE sweeps ADD COLUMN request TEXT;
