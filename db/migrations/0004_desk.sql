CREATE TABLE incidents (
    id        BIGINT PRIMARY KEY,
    title     TEXT NOT NULL,
    actor     TEXT NOT NULL,
    opened_at BIGINT NOT NULL
);

CREATE TABLE incident_tickets (
    incident_id BIGINT NOT NULL REFERENCES incidents,
    ticket_id   BIGINT NOT NULL REFERENCES tickets,
    PRIMARY KEY (incident_id, ticket_id)
){{.Compact}};
CREATE INDEX incident_tickets_ticket ON incident_tickets (ticket_id);

-- Requests that were carried out, so that a second copy of one does nothing.
CREATE TABLE requests (
    name   TEXT PRIMARY KEY,
    digest TEXT NOT NULL,
    result TEXT NOT NULL
);

-- Alarms from monitoring. ticket is empty while the circuit is not on record.
CREATE TABLE alarms (
    id           {{.Key}},
    fingerprint  TEXT NOT NULL,
    started_at   BIGINT NOT NULL,
    resolved_at  BIGINT NOT NULL,
    circuit      TEXT NOT NULL,
    summary      TEXT NOT NULL,
    ticket       TEXT NOT NULL,
    dismissed_by TEXT NOT NULL,
    UNIQUE (fingerprint, started_at)
);
CREATE INDEX alarms_ticket ON alarms (ticket);

-- The servers that are running, and the rule packs that each has.
CREATE TABLE servers (
    id           {{.Key}},
    name         TEXT NOT NULL UNIQUE,
    rules_digest TEXT NOT NULL,
    seen_at      BIGINT NOT NULL
);

-- Files that wait between their preview and their import.
CREATE TABLE uploads (
    name        TEXT PRIMARY KEY,
    file        TEXT NOT NULL,
    content     {{.Bytes}} NOT NULL,
    uploaded_at BIGINT NOT NULL
);

CREATE TABLE mappings (
    name    {{.Name}} PRIMARY KEY,
    mapping TEXT NOT NULL -- YAML
);
