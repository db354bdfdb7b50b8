-- The ledger holds only what was exported or settled. What is owed is derived.

CREATE TABLE credit_batches (
    id           BIGINT PRIMARY KEY,
    actor        TEXT NOT NULL,
    made_at      BIGINT NOT NULL,
    settled_to   BIGINT NOT NULL, -- a date; 0 for an export
    rules_digest TEXT NOT NULL,
    line_count   INTEGER NOT NULL,
    total        TEXT NOT NULL
);

CREATE TABLE credit_entries (
    batch_id   BIGINT NOT NULL REFERENCES credit_batches,
    line       INTEGER NOT NULL,
    circuit    TEXT NOT NULL,
    ticket     TEXT NOT NULL,
    period     BIGINT NOT NULL, -- the date on which it starts
    kind       TEXT NOT NULL,
    goodwill   BIGINT NOT NULL,
    period_end BIGINT NOT NULL, -- the date on which the next starts
    amount     TEXT NOT NULL,
    adjustment BOOLEAN NOT NULL,
    state      TEXT NOT NULL,
    account    TEXT NOT NULL,
    customer   TEXT NOT NULL,
    wording    TEXT NOT NULL,
    section    TEXT NOT NULL,
    PRIMARY KEY (batch_id, line)
){{.Compact}};
CREATE INDEX credit_entries_circuit ON credit_entries (circuit);

CREATE TABLE goodwill_credits (
    id         {{.Key}},
    circuit    TEXT NOT NULL,
    ticket     TEXT NOT NULL,
    amount     TEXT NOT NULL,
    reason     TEXT NOT NULL,
    actor      TEXT NOT NULL,
    granted_at BIGINT NOT NULL
);
CREATE INDEX goodwill_credits_circuit ON goodwill_credits (circuit);

{{.Forbid "update" "credit_batches"}}
{{.Forbid "delete" "credit_batches"}}
{{.Forbid "update" "credit_entries"}}
{{.Forbid "delete" "credit_entries"}}
{{.Forbid "update" "goodwill_credits"}}
{{.Forbid "delete" "goodwill_credits"}}
