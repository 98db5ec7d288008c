CREATE TABLE reach (
  project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE,
  target TEXT NOT NULL,
  verdict TEXT NOT NULL CHECK (verdict IN ('yes', 'no', 'unknown')),
  cause TEXT,
  chain TEXT NOT NULL
);
CREATE INDEX reach_by_project ON reach (project);
