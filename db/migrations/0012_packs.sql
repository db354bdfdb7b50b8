ALTER TABLE tickets ADD COLUMN claimed_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE circuits ADD COLUMN installed_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE circuit_terms ADD COLUMN company TEXT NOT NULL DEFAULT '';
ALTER TABLE circuit_terms ADD COLUMN class TEXT NOT NULL DEFAULT '';
ALTER TABLE circuit_terms ADD COLUMN lines BIGINT NOT NULL DEFAULT -1;   -- -1 where it is not given
ALTER TABLE circuit_terms ADD COLUMN numbers BIGINT NOT NULL DEFAULT -1; -- likewise
CREATE INDEX circuit_terms_company ON circuit_terms (company) WHERE company <> '';

CREATE TABLE pack_texts (
    digest TEXT PRIMARY KEY,
    file   TEXT NOT NULL,
    source {{.Bytes}} NOT NULL
);

-- The packs in force are the built-in ones, with these events applied in order.
CREATE TABLE pack_events (
    number         BIGINT PRIMARY KEY,
    action         TEXT NOT NULL,
    pack           TEXT NOT NULL,
    company        TEXT NOT NULL,
    effective_from BIGINT NOT NULL, -- a date; 0 for all time
    digests        TEXT NOT NULL,   -- of the text adopted, or of a folder's texts, with spaces between
    reason         TEXT NOT NULL,
    actor          TEXT NOT NULL,
    recorded_at    BIGINT NOT NULL
);

-- A company's latest row holds. The company '' is a carrier that names none.
CREATE TABLE company_details (
    id          {{.Key}},
    company     TEXT NOT NULL,
    legal_name  TEXT NOT NULL,
    address     TEXT NOT NULL,
    contact     TEXT NOT NULL,
    signer      TEXT NOT NULL,
    commissions TEXT NOT NULL, -- JSON: mail addresses by state
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);

-- The latest row of a month and group holds.
CREATE TABLE line_counts (
    id          {{.Key}},
    state       TEXT NOT NULL,
    company     TEXT NOT NULL,
    exchange    TEXT NOT NULL, -- '' for the whole state
    month       TEXT NOT NULL,
    lines       BIGINT NOT NULL, -- -1 takes an earlier count back
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);

-- A filing's state column is the key of its series: one pack's filings for one
-- company, by month or by quarter. That is the state's code where these are empty.
ALTER TABLE filings ADD COLUMN pack TEXT NOT NULL DEFAULT '';
ALTER TABLE filings ADD COLUMN pack_state TEXT NOT NULL DEFAULT '';
ALTER TABLE filings ADD COLUMN company TEXT NOT NULL DEFAULT '';
ALTER TABLE filings ADD COLUMN quarter BOOLEAN NOT NULL DEFAULT FALSE; -- its month is then the quarter's last

ALTER TABLE credit_entries ADD COLUMN pack TEXT NOT NULL DEFAULT ''; -- '' for a pack whose id is the state's code
ALTER TABLE credit_entries ADD COLUMN company TEXT NOT NULL DEFAULT '';
ALTER TABLE credit_batches ADD COLUMN company TEXT NOT NULL DEFAULT ''; -- '' for all

{{.Forbid "update" "pack_texts"}}
{{.Forbid "delete" "pack_texts"}}
{{.Forbid "update" "pack_events"}}
{{.Forbid "delete" "pack_events"}}
{{.Forbid "update" "company_details"}}
{{.Forbid "delete" "company_details"}}
{{.Forbid "update" "line_counts"}}
{{.Forbid "delete" "line_counts"}}
