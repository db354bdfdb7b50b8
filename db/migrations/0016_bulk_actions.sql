-- A change of many of an incident's tickets. It is recorded whole before it
-- starts and carried out a part at a time, so that anyone can complete it.
CREATE TABLE bulk_actions (
    id          BIGINT PRIMARY KEY,
    incident_id BIGINT NOT NULL REFERENCES incidents,
    kind        TEXT NOT NULL,
    details     TEXT NOT NULL, -- JSON: what each ticket is given
    actor       TEXT NOT NULL,
    source      TEXT NOT NULL,
    started_at  BIGINT NOT NULL,
    finished_at BIGINT NOT NULL,
    parts       INTEGER NOT NULL,
    parts_done  INTEGER NOT NULL,
    total       BIGINT NOT NULL,
    changed     BIGINT NOT NULL,
    passed_over BIGINT NOT NULL
);
CREATE INDEX bulk_actions_incident ON bulk_actions (incident_id);

CREATE TABLE bulk_parts (
    action_id BIGINT NOT NULL REFERENCES bulk_actions,
    part      INTEGER NOT NULL,
    targets   TEXT NOT NULL, -- JSON: those to change; once the part is done, those changed
    PRIMARY KEY (action_id, part)
);

-- The bulk action that asked for the review, or 0.
ALTER TABLE reviews ADD COLUMN bulk_action BIGINT NOT NULL DEFAULT 0;
