-- docs/record.md describes each column.
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    fund_name TEXT NOT NULL,
    fund_key TEXT NOT NULL,
    as_of TEXT NOT NULL,
    currency TEXT,
    status TEXT NOT NULL CHECK (status IN ('green', 'amber', 'red')),
    reasons TEXT NOT NULL,
    finding TEXT,
    status_together TEXT,
    comment TEXT,
    recorded_at TEXT NOT NULL,
    version TEXT NOT NULL,
    cash REAL,
    net_assets REAL,
    total_cost REAL,
    cost_bp REAL,
    coverage REAL,
    largest_redemption REAL,
    illiquid_share REAL,
    worst_cost_bp REAL,
    least_coverage REAL,
    least_largest_redemption REAL,
    most_illiquid_share REAL,
    worst_weight_shift REAL,
    worst_redemption_cost_bp REAL,
    worst_shortfall_share REAL,
    command TEXT NOT NULL,
    options TEXT NOT NULL,
    settings TEXT NOT NULL
);
CREATE INDEX runs_by_fund ON runs (fund_key, as_of);
CREATE VIEW counted_runs AS
    SELECT * FROM runs WHERE id IN (SELECT max(id) FROM runs GROUP BY fund_key, as_of);

CREATE TABLE scenarios (
    run_id INTEGER NOT NULL REFERENCES runs,
    scenario TEXT NOT NULL,
    status TEXT NOT NULL,
    is_adverse INTEGER NOT NULL,
    PRIMARY KEY (run_id, scenario)
) WITHOUT ROWID;

CREATE TABLE figures (
    run_id INTEGER NOT NULL REFERENCES runs,
    measure TEXT NOT NULL,
    scenario TEXT NOT NULL,
    value REAL,
    PRIMARY KEY (run_id, measure, scenario)
) WITHOUT ROWID;

CREATE TABLE limits (
    run_id INTEGER NOT NULL REFERENCES runs,
    is_worst INTEGER NOT NULL,
    place INTEGER NOT NULL,
    measure TEXT NOT NULL,
    scenario TEXT NOT NULL,
    status TEXT NOT NULL CHECK (status IN ('green', 'amber', 'red')),
    value REAL,
    amber REAL,
    red REAL,
    headroom REAL,
    PRIMARY KEY (run_id, is_worst, place)
) WITHOUT ROWID;

CREATE TABLE files (
    sha256 TEXT PRIMARY KEY,
    size INTEGER NOT NULL,
    data BLOB NOT NULL
);

CREATE TABLE inputs (
    run_id INTEGER NOT NULL REFERENCES runs,
    place INTEGER NOT NULL,
    role TEXT NOT NULL,
    name TEXT NOT NULL,
    sheet TEXT,
    is_cells INTEGER NOT NULL,
    sha256 TEXT NOT NULL REFERENCES files,
    PRIMARY KEY (run_id, place)
) WITHOUT ROWID;
