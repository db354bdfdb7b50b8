-- The import that made the event, or whose undoing did; otherwise 0. It has no
-- index, as every import would pay for one and only an undoing would use it.
ALTER TABLE ticket_events ADD COLUMN import_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE circuit_events ADD COLUMN import_id BIGINT NOT NULL DEFAULT 0;
ALTER TABLE incident_events ADD COLUMN import_id BIGINT NOT NULL DEFAULT 0;

-- The import that added it was undone. It is kept for its history.
ALTER TABLE tickets ADD COLUMN undone BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE circuits ADD COLUMN undone BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE incidents ADD COLUMN undone BOOLEAN NOT NULL DEFAULT FALSE;

ALTER TABLE imports ADD COLUMN linked BOOLEAN NOT NULL DEFAULT FALSE; -- all of its events have its number
ALTER TABLE imports ADD COLUMN refused_count BIGINT NOT NULL DEFAULT 0;
ALTER TABLE imports ADD COLUMN undo_started_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE imports ADD COLUMN undone_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE imports ADD COLUMN undone_by TEXT NOT NULL DEFAULT '';
ALTER TABLE imports ADD COLUMN undo_reason TEXT NOT NULL DEFAULT '';

-- The rows that an import went on without, as a file to mend.
CREATE TABLE import_refusals (
    import_id BIGINT PRIMARY KEY REFERENCES imports,
    lists     TEXT NOT NULL, -- tickets or circuits
    mapping   TEXT NOT NULL, -- YAML
    content   {{.Bytes}} NOT NULL
);

-- A circuit as it was before an event, whose changes do not say where each one ends.
CREATE TABLE former_circuits (
    circuit_id BIGINT NOT NULL REFERENCES circuits,
    seq        INTEGER NOT NULL,
    facts      TEXT NOT NULL, -- JSON
    PRIMARY KEY (circuit_id, seq)
);

{{.Forbid "update" "former_circuits"}}
{{.Forbid "delete" "former_circuits"}}
