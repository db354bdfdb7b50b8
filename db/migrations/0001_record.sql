-- Facts, never verdicts. Times are seconds since 1970 in UTC, with 0 for none.
-- Money is exact text, and is added up in Go.

CREATE TABLE circuits (
    id         {{.Key}},
    name       {{.Name}} NOT NULL UNIQUE, -- the id that people use
    state      TEXT NOT NULL,
    timezone   TEXT NOT NULL,
    retired_at BIGINT NOT NULL,
    version    INTEGER NOT NULL,     -- the sequence of its last event
    revision   BIGINT NOT NULL,      -- goes up with each write to it or its tickets
    imported   TEXT NOT NULL,        -- JSON: the last imported value of each field that people have changed since
    search     TEXT NOT NULL         -- its keys, each after a space
);
CREATE INDEX circuits_state ON circuits (state);

-- The words and numbers by which a circuit is looked up.
CREATE TABLE circuit_keys (
    word       {{.Name}} NOT NULL,
    circuit_id BIGINT NOT NULL,
    PRIMARY KEY (word, circuit_id)
){{.Compact}};

CREATE TABLE circuit_terms (
    circuit_id     BIGINT NOT NULL REFERENCES circuits,
    effective_from BIGINT NOT NULL,
    customer       TEXT NOT NULL,
    account        TEXT NOT NULL,
    phone          TEXT NOT NULL,
    exchange       TEXT NOT NULL,
    address        TEXT NOT NULL,
    service        TEXT NOT NULL,
    monthly_rate   TEXT NOT NULL,
    other_monthly  TEXT NOT NULL,
    taxes          TEXT NOT NULL,
    bill_day       INTEGER NOT NULL,
    tsp            INTEGER NOT NULL,
    PRIMARY KEY (circuit_id, effective_from)
){{.Compact}};

CREATE TABLE circuit_events (
    subject_id  BIGINT NOT NULL REFERENCES circuits,
    seq         INTEGER NOT NULL,
    recorded_at BIGINT NOT NULL,
    actor       TEXT NOT NULL,
    source      TEXT NOT NULL,
    action      TEXT NOT NULL,
    reason      TEXT NOT NULL,
    changes     TEXT NOT NULL, -- JSON
    PRIMARY KEY (subject_id, seq)
){{.Compact}};

CREATE TABLE tickets (
    id          {{.Key}},
    name        {{.Name}} NOT NULL UNIQUE,
    circuit_id  BIGINT NOT NULL REFERENCES circuits,
    kind        TEXT NOT NULL,
    reported_at BIGINT NOT NULL,
    detected_at BIGINT NOT NULL,
    restored_at BIGINT NOT NULL,
    emergency   BOOLEAN NOT NULL,
    void        BOOLEAN NOT NULL,
    cause       TEXT NOT NULL,
    excuse      TEXT NOT NULL,
    holds       TEXT NOT NULL,
    description TEXT NOT NULL,
    action      TEXT NOT NULL,
    disposition TEXT NOT NULL,
    assignee    TEXT NOT NULL,
    committed_at    BIGINT NOT NULL, -- the repair time that was promised
    told_at         BIGINT NOT NULL, -- when the customer was told of it
    acknowledged_at BIGINT NOT NULL,
    own         BOOLEAN NOT NULL, -- opened here, not imported
    historical  BOOLEAN NOT NULL, -- first recorded as restored, by an import
    imported    TEXT NOT NULL,    -- as for circuits
    version     INTEGER NOT NULL,
    -- The times again, in the forms that are searched.
    started_at  BIGINT NOT NULL,
    counted_at  BIGINT NOT NULL,
    ended_at    BIGINT NOT NULL   -- in the far future while open
);
CREATE INDEX tickets_circuit ON tickets (circuit_id, ended_at);
CREATE INDEX tickets_counted ON tickets (counted_at);
CREATE INDEX tickets_open ON tickets (counted_at) WHERE restored_at = 0 AND NOT void;

CREATE TABLE ticket_events (
    subject_id  BIGINT NOT NULL REFERENCES tickets,
    seq         INTEGER NOT NULL,
    recorded_at BIGINT NOT NULL,
    actor       TEXT NOT NULL,
    source      TEXT NOT NULL,
    action      TEXT NOT NULL,
    reason      TEXT NOT NULL,
    changes     TEXT NOT NULL,
    PRIMARY KEY (subject_id, seq)
){{.Compact}};

CREATE TABLE calls (
    id        {{.Key}},
    ticket_id BIGINT NOT NULL REFERENCES tickets,
    called_at BIGINT NOT NULL,
    caller    TEXT NOT NULL,
    callback  TEXT NOT NULL
);
CREATE INDEX calls_ticket ON calls (ticket_id);

-- Changes that lifted a miss or a credit, for compliance to look at.
CREATE TABLE reviews (
    id          {{.Key}},
    ticket_id   BIGINT NOT NULL REFERENCES tickets,
    seq         INTEGER NOT NULL, -- of the event
    lifted      TEXT NOT NULL,
    reviewer    TEXT NOT NULL,
    reviewed_at BIGINT NOT NULL
);
CREATE INDEX reviews_ticket ON reviews (ticket_id);
CREATE INDEX reviews_waiting ON reviews (id) WHERE reviewed_at = 0;

-- What was written since alerts, filings or credits last looked.
CREATE TABLE marks (
    purpose    TEXT NOT NULL,
    state      TEXT NOT NULL,
    circuit_id BIGINT NOT NULL REFERENCES circuits,
    revision   BIGINT NOT NULL,
    since      BIGINT NOT NULL, -- the earliest instant that the writes concern
    PRIMARY KEY (purpose, state, circuit_id)
){{.Compact}};

CREATE TABLE imports (
    id           {{.Key}},
    file         TEXT NOT NULL,
    digest       TEXT NOT NULL, -- of the rows as read
    actor        TEXT NOT NULL,
    row_count    BIGINT NOT NULL,
    started_at   BIGINT NOT NULL,
    finished_at  BIGINT NOT NULL,
    abandoned_by TEXT NOT NULL
);

CREATE TABLE counters (
    name  TEXT PRIMARY KEY,
    value BIGINT NOT NULL
);

{{.Forbid "delete" "circuits"}}
{{.Forbid "delete" "tickets"}}
{{.Forbid "update" "circuit_events"}}
{{.Forbid "delete" "circuit_events"}}
{{.Forbid "update" "ticket_events"}}
{{.Forbid "delete" "ticket_events"}}
{{.Forbid "update" "calls"}}
{{.Forbid "delete" "calls"}}
