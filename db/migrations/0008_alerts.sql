-- How a ticket stood in the last message about it to each destination.
CREATE TABLE last_words (
    ticket      TEXT NOT NULL,
    destination TEXT NOT NULL,
    messages    BIGINT NOT NULL,  -- how many there have been
    in_full     BOOLEAN NOT NULL, -- what it left out was said not to be so
    service     TEXT NOT NULL,
    restored_at BIGINT NOT NULL,
    deadline    BIGINT NOT NULL,
    status      TEXT NOT NULL,
    credited    BOOLEAN NOT NULL,
    may_cancel  BOOLEAN NOT NULL,
    flagged     BOOLEAN NOT NULL,
    PRIMARY KEY (ticket, destination)
){{.Compact}};

-- Of messages sent so far, only their kinds and times are known. One that was
-- sent after a restoration told of that, whatever its kind.
INSERT INTO last_words (ticket, destination, messages, in_full, service, restored_at, deadline, status, credited, may_cancel, flagged)
SELECT subject, destination, 1, FALSE,
    CASE
        WHEN MAX(CASE WHEN kind = 'restored' THEN done_at ELSE 0 END) = MAX(done_at) THEN 'restored'
        WHEN (SELECT restored_at FROM tickets WHERE name = subject) BETWEEN 1 AND MAX(done_at)
            AND NOT EXISTS (SELECT 1 FROM alerts a JOIN deliveries d ON d.alert_id = a.id
                WHERE a.subject = alerts.subject AND a.kind = 'restored' AND d.destination = deliveries.destination
                    AND d.status IN ('queued', 'failed')) THEN 'restored'
        ELSE 'out'
    END,
    0, 0,
    MAX(CASE WHEN kind = 'breach' THEN 'missed' ELSE '' END),
    MAX(CASE WHEN kind = 'credit' THEN 1 ELSE 0 END) = 1,
    MAX(CASE WHEN kind = 'may_cancel' THEN 1 ELSE 0 END) = 1,
    FALSE
FROM deliveries JOIN alerts ON alerts.id = deliveries.alert_id
WHERE deliveries.status IN ('sent', 'folded')
    AND kind IN ('escalation', 'breach', 'warning', 'commitment', 'credit', 'may_cancel', 'credit_near', 'opened', 'restored')
GROUP BY subject, destination;

-- Set when a delivery about a ticket is sent or dropped, until a sweep has seen
-- whether the ticket changed meanwhile.
ALTER TABLE deliveries ADD COLUMN recheck BOOLEAN NOT NULL DEFAULT FALSE;
CREATE INDEX deliveries_recheck ON deliveries (id) WHERE recheck;

-- When monitoring last sent the alarm as firing. 0 until that is first known.
ALTER TABLE alarms ADD COLUMN heard_at BIGINT NOT NULL DEFAULT 0;
DROP INDEX alarms_ticket;
CREATE INDEX alarms_ticket ON alarms (ticket, resolved_at);

-- An alarm that monitoring began anew ended when its successor did.
UPDATE alarms SET resolved_at = COALESCE((
    SELECT MIN(later.resolved_at) FROM alarms later
    WHERE later.fingerprint = alarms.fingerprint AND later.ticket = alarms.ticket
        AND later.started_at > alarms.started_at AND later.resolved_at > 0), 0)
WHERE resolved_at = 0;

-- Tickets that monitoring no longer bears out. A flag stands for as long as its
-- ticket has the restored_at that it was raised on.
CREATE TABLE alarm_flags (
    ticket       {{.Name}} PRIMARY KEY,
    restored_at  BIGINT NOT NULL,
    kind         TEXT NOT NULL,
    since        BIGINT NOT NULL,
    raised_at    BIGINT NOT NULL,
    dismissed_by TEXT NOT NULL
);

-- The ways in which word from monitoring was refused or incomplete.
CREATE TABLE intake_faults (
    kind     TEXT PRIMARY KEY,
    detail   TEXT NOT NULL,
    began_at BIGINT NOT NULL,
    last_at  BIGINT NOT NULL
);
