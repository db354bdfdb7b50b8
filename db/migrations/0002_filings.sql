-- A filing is history: a correction makes a new revision.
CREATE TABLE filings (
    id          {{.Key}},
    state       TEXT NOT NULL,
    month       TEXT NOT NULL,
    revision    INTEGER NOT NULL,
    as_of       BIGINT NOT NULL,
    pack_digest TEXT NOT NULL,
    amendment   TEXT NOT NULL, -- the figures that changed since the revision before, a line each
    causes      TEXT NOT NULL, -- why they did, a line each
    result      TEXT NOT NULL, -- the month against its standard, as filed
    short       BOOLEAN NOT NULL,
    notice      TEXT NOT NULL, -- due, near or empty, as filed
    catch_up    BOOLEAN NOT NULL, -- filed in one go with months long past
    UNIQUE (state, month, revision)
);

CREATE TABLE filing_documents (
    filing_id BIGINT NOT NULL REFERENCES filings,
    name      {{.Name}} NOT NULL,
    sha256    TEXT NOT NULL,
    size      BIGINT NOT NULL,
    content   {{.Bytes}} NOT NULL,
    PRIMARY KEY (filing_id, name)
);

-- The pack under which a state's filings were last found to hold.
CREATE TABLE filing_checks (
    state       TEXT PRIMARY KEY,
    pack_digest TEXT NOT NULL
);

-- What people did about a filing, or about the notice that it calls for.
CREATE TABLE filing_steps (
    id          {{.Key}},
    filing_id   BIGINT NOT NULL REFERENCES filings,
    kind        TEXT NOT NULL,
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL,
    note        TEXT NOT NULL,
    recipients  TEXT NOT NULL,
    cause       TEXT NOT NULL, -- of a notice
    remedy      TEXT NOT NULL,
    document    TEXT NOT NULL  -- the name of the document that was sent
);
CREATE INDEX filing_steps_filing ON filing_steps (filing_id);

-- When the mail of a step left.
CREATE TABLE filing_departures (
    step_id BIGINT PRIMARY KEY REFERENCES filing_steps,
    left_at BIGINT NOT NULL
);

{{.Forbid "update" "filing_steps"}}
{{.Forbid "delete" "filing_steps"}}
{{.Forbid "update" "filing_departures"}}
{{.Forbid "delete" "filing_departures"}}
{{.Forbid "update" "filings"}}
{{.Forbid "delete" "filings"}}
{{.Forbid "update" "filing_documents"}}
{{.Forbid "delete" "filing_documents"}}
