CREATE TABLE left_out (
  project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE,
  kind TEXT NOT NULL CHECK (kind IN ('file', 'package', 'precision')),
  name TEXT,
  reason TEXT NOT NULL
);
CREATE INDEX left_out_by_project ON left_out (project);
