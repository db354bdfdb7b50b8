-- The carrier's own words for causes. The latest row of a code holds, whatever its case.
CREATE TABLE cause_codes (
    id          {{.Key}},
    code        TEXT NOT NULL,
    cause       TEXT NOT NULL,
    retired     BOOLEAN NOT NULL,
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);
{{.Forbid "update" "cause_codes"}}
{{.Forbid "delete" "cause_codes"}}

ALTER TABLE incidents ADD COLUMN cause_code TEXT NOT NULL DEFAULT '';
