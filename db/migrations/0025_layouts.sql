-- What people did with the layouts of the credit export. They are replayed in order.
CREATE TABLE layout_events (
    id          {{.Key}},
    action      TEXT NOT NULL,
    name        TEXT NOT NULL,
    definition  TEXT NOT NULL, -- JSON, of one that is saved
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);

-- JSON: the layout as it stood when the batch was made. Empty for the standard columns.
ALTER TABLE credit_batches ADD COLUMN layout TEXT NOT NULL DEFAULT '';

{{.Forbid "update" "layout_events"}}
{{.Forbid "delete" "layout_events"}}
