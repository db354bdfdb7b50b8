-- An alert is queued once. It is worded only when it is sent.
CREATE TABLE alerts (
    id        {{.Key}},
    kind      TEXT NOT NULL,
    subject   TEXT NOT NULL,
    step      BIGINT NOT NULL,
    deadline  BIGINT NOT NULL,
    state     TEXT NOT NULL,
    queued_at BIGINT NOT NULL,
    UNIQUE (subject, kind, step, deadline)
);

CREATE TABLE deliveries (
    id          {{.Key}},
    alert_id    BIGINT NOT NULL REFERENCES alerts,
    destination TEXT NOT NULL,
    status      TEXT NOT NULL,
    attempts    INTEGER NOT NULL,
    due_at      BIGINT NOT NULL,
    done_at     BIGINT NOT NULL,
    last_error  TEXT NOT NULL,
    thread      TEXT NOT NULL,   -- Slack's id of the message that later ones reply to
    message     BIGINT NOT NULL, -- the first of the deliveries that went out as one
    settings    TEXT NOT NULL,   -- a digest of those under which it was last tried
    UNIQUE (alert_id, destination)
);
CREATE INDEX deliveries_status ON deliveries (status, destination, due_at);
CREATE INDEX deliveries_message ON deliveries (message);

-- When a destination may next be sent to, or be told of one incident, in
-- milliseconds since 1970. While a process is sending, this is its lease.
CREATE TABLE pauses (
    name       TEXT PRIMARY KEY,
    not_before BIGINT NOT NULL
);
