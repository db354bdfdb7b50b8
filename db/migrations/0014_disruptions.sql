ALTER TABLE circuit_terms ADD COLUMN facility TEXT NOT NULL DEFAULT '';
ALTER TABLE tickets ADD COLUMN affects TEXT NOT NULL DEFAULT '';

-- The name of the incident that the ticket counts in. incident_tickets lists it
-- there, and under any later incident that found its circuit already out.
ALTER TABLE tickets ADD COLUMN incident TEXT NOT NULL DEFAULT '';

ALTER TABLE incidents ADD COLUMN name TEXT NOT NULL DEFAULT '';
ALTER TABLE incidents ADD COLUMN owner TEXT NOT NULL DEFAULT '';
ALTER TABLE incidents ADD COLUMN cause TEXT NOT NULL DEFAULT '';
ALTER TABLE incidents ADD COLUMN expected_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE incidents ADD COLUMN discovered_at BIGINT NOT NULL DEFAULT 0;
ALTER TABLE incidents ADD COLUMN affects TEXT NOT NULL DEFAULT '';
ALTER TABLE incidents ADD COLUMN unsure_of_911 BOOLEAN NOT NULL DEFAULT FALSE;
ALTER TABLE incidents ADD COLUMN further_numbers BIGINT NOT NULL DEFAULT 0;
ALTER TABLE incidents ADD COLUMN further_voip_numbers BIGINT NOT NULL DEFAULT 0;
ALTER TABLE incidents ADD COLUMN version INTEGER NOT NULL DEFAULT 0;

UPDATE incidents SET name = 'RI-' || SUBSTR(CAST(1000000 + id AS TEXT), 2);
CREATE UNIQUE INDEX incidents_name ON incidents (name);
UPDATE tickets SET incident = (
    SELECT MIN(incidents.name) FROM incident_tickets JOIN incidents ON incidents.id = incident_id WHERE ticket_id = tickets.id)
WHERE id IN (SELECT ticket_id FROM incident_tickets);

CREATE TABLE incident_events (
    subject_id  BIGINT NOT NULL REFERENCES incidents,
    seq         INTEGER NOT NULL,
    recorded_at BIGINT NOT NULL,
    actor       TEXT NOT NULL,
    source      TEXT NOT NULL,
    action      TEXT NOT NULL,
    reason      TEXT NOT NULL,
    changes     TEXT NOT NULL,
    PRIMARY KEY (subject_id, seq)
){{.Compact}};

INSERT INTO incident_events (subject_id, seq, recorded_at, actor, source, action, reason, changes)
SELECT id, 1, opened_at, actor, 'desk', 'opened', '', 'null' FROM incidents;
UPDATE incidents SET version = 1;

{{.Forbid "update" "incident_events"}}
{{.Forbid "delete" "incident_events"}}
