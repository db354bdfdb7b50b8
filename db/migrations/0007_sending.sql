-- What a change under review did, as JSON. Both are empty for earlier reviews.
ALTER TABLE reviews ADD COLUMN lifting TEXT NOT NULL DEFAULT '';  -- the changes that a refusal undoes
ALTER TABLE reviews ADD COLUMN affected TEXT NOT NULL DEFAULT ''; -- the tickets whose verdicts it altered
ALTER TABLE reviews ADD COLUMN outcome TEXT NOT NULL DEFAULT '';

-- When a batch was first written to a file, or downloaded.
CREATE TABLE credit_copies (
    batch_id   BIGINT PRIMARY KEY REFERENCES credit_batches,
    actor      TEXT NOT NULL,
    written_at BIGINT NOT NULL -- 0 for a batch from before this was kept
);
INSERT INTO credit_copies (batch_id, actor, written_at) SELECT id, '', 0 FROM credit_batches;
{{.Forbid "update" "credit_copies"}}
{{.Forbid "delete" "credit_copies"}}

ALTER TABLE filings ADD COLUMN method INTEGER NOT NULL DEFAULT 1;
-- JSON: its figures by key. Where this is empty, they are read from its documents.
ALTER TABLE filings ADD COLUMN figures TEXT NOT NULL DEFAULT '';
-- The revision that the Commission's copy is compared with, or 0 for none.
ALTER TABLE filings ADD COLUMN since INTEGER NOT NULL DEFAULT 0;

-- The newest method by which the jobs have looked at a state's filings.
ALTER TABLE filing_checks ADD COLUMN method INTEGER NOT NULL DEFAULT 1;

-- Filings that the jobs found to differ from the record, and left for a person to amend.
CREATE TABLE filing_differences (
    filing_id BIGINT PRIMARY KEY REFERENCES filings
);

-- The jobs passed over a state that had lost its last circuit. An upgrade must
-- not amend its filings: they are left for a person, as differences.
DELETE FROM marks WHERE purpose = 'filings' AND state NOT IN (SELECT state FROM circuits);

-- Why the mail of a step did not reach all of its recipients.
CREATE TABLE filing_refusals (
    step_id BIGINT PRIMARY KEY REFERENCES filing_steps,
    reason  TEXT NOT NULL
);
