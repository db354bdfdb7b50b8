-- Customers' complaints to a Commission. A complaint's latest version holds.
CREATE TABLE complaints (
    id             BIGINT NOT NULL,
    version        INTEGER NOT NULL,
    number         TEXT NOT NULL, -- the Commission's
    state          TEXT NOT NULL,
    commission     TEXT NOT NULL,
    company        TEXT NOT NULL,
    customer       TEXT NOT NULL,
    account        TEXT NOT NULL,
    circuits       TEXT NOT NULL, -- JSON; none for all of the account's
    first_day      BIGINT NOT NULL,
    last_day       BIGINT NOT NULL,
    due            BIGINT NOT NULL,
    due_was        BIGINT NOT NULL, -- the date before it was last moved, or 0
    due_moves      INTEGER NOT NULL,
    summary        TEXT NOT NULL,
    wording        TEXT NOT NULL,
    withdrawn      TEXT NOT NULL, -- why; empty unless it is
    reopened_after INTEGER NOT NULL, -- the last revision that no longer answers it
    actor          TEXT NOT NULL,
    recorded_at    BIGINT NOT NULL,
    PRIMARY KEY (id, version)
);

-- Each reply, as it was sent.
CREATE TABLE complaint_replies (
    id           {{.Key}},
    complaint_id BIGINT NOT NULL,
    revision     INTEGER NOT NULL,
    draft        TEXT NOT NULL, -- the code of the draft that its sender saw
    as_of        BIGINT NOT NULL,
    matter       TEXT NOT NULL, -- a digest of whose complaint it answered
    facts        TEXT NOT NULL, -- JSON: digests of what it said
    recipients   TEXT NOT NULL, -- JSON; none if it went by hand
    note         TEXT NOT NULL,
    sha256       TEXT NOT NULL,
    content      {{.Bytes}} NOT NULL,
    actor        TEXT NOT NULL,
    recorded_at  BIGINT NOT NULL,
    UNIQUE (complaint_id, revision)
);

-- What became of a reply's mail. Its latest row holds.
CREATE TABLE complaint_mails (
    id       {{.Key}},
    reply_id BIGINT NOT NULL REFERENCES complaint_replies,
    left_at  BIGINT NOT NULL,
    refusal  TEXT NOT NULL
);

{{.Forbid "update" "complaints"}}
{{.Forbid "delete" "complaints"}}
{{.Forbid "update" "complaint_replies"}}
{{.Forbid "delete" "complaint_replies"}}
{{.Forbid "update" "complaint_mails"}}
{{.Forbid "delete" "complaint_mails"}}
