CREATE TABLE projects (
  name TEXT PRIMARY KEY,
  status TEXT NOT NULL CHECK (status IN ('ok', 'timeout', 'memory', 'failed')),
  reason TEXT,
  package TEXT,
  version TEXT,
  files INTEGER,
  bytes INTEGER,
  proved INTEGER,
  open INTEGER,
  refuted INTEGER,
  digest TEXT,
  limits TEXT
);

CREATE TABLE findings (
  project TEXT NOT NULL REFERENCES projects ON DELETE CASCADE,
  code TEXT NOT NULL,
  severity TEXT NOT NULL,
  file TEXT NOT NULL,
  line INTEGER NOT NULL,
  "column" INTEGER NOT NULL,
  message TEXT NOT NULL,
  end_line INTEGER NOT NULL,
  end_column INTEGER NOT NULL,
  notes TEXT NOT NULL
);
CREATE INDEX findings_by_project ON findings (project);

-- Apart from the rest, because it differs from run to run.
CREATE TABLE costs (
  project TEXT PRIMARY KEY REFERENCES projects ON DELETE CASCADE,
  seconds REAL NOT NULL,
  megabytes INTEGER
);
