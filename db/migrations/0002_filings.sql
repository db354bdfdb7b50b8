-- A filing is history: a correction makes a new revision.
CREATE TABLE filings (
    id          {{.Key}},
    state       TEXT NOT NULL,
    month       TEXT NOT NULL,
    revision    INTEGER NOT NULL,
    as_of       BIGINT NOT NULL,
    pack_digest TEXT NOT NULL,
    amendment   TEXT NOT NULL, -- what changed since the revision before, a line each
    UNIQUE (state, month, revision)
);

CREATE TABLE filing_documents (
    filing_id BIGINT NOT NULL REFERENCES filings,
    name      TEXT NOT NULL,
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

{{.Forbid "update" "filings"}}
{{.Forbid "delete" "filings"}}
{{.Forbid "update" "filing_documents"}}
{{.Forbid "delete" "filing_documents"}}
