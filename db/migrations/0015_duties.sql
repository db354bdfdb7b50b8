-- A disruption is named "incident NAME" or "ticket ID" in these tables.

-- 911 and 988 centres. A centre's latest version holds.
CREATE TABLE centres (
    number       BIGINT NOT NULL,
    version      INTEGER NOT NULL,
    facility     TEXT NOT NULL,
    name         TEXT NOT NULL,
    state        TEXT NOT NULL,
    exchanges    TEXT NOT NULL, -- JSON; none is all of the state
    contact      TEXT NOT NULL,
    phone        TEXT NOT NULL,
    email        TEXT NOT NULL,
    confirmed_at BIGINT NOT NULL,
    removed      BOOLEAN NOT NULL,
    actor        TEXT NOT NULL,
    recorded_at  BIGINT NOT NULL,
    PRIMARY KEY (number, version)
){{.Compact}};

-- What people did about duties. A duty's latest row holds.
CREATE TABLE deeds (
    id          {{.Key}},
    disruption  TEXT NOT NULL,
    pack        TEXT NOT NULL,
    duty        TEXT NOT NULL,
    action      TEXT NOT NULL,
    done_at     BIGINT NOT NULL,
    told        TEXT NOT NULL,
    how         TEXT NOT NULL,
    receipt     TEXT NOT NULL,
    reason      TEXT NOT NULL,
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);
CREATE INDEX deeds_disruption ON deeds (disruption);

-- Each call and each written notice to a centre.
CREATE TABLE centre_notices (
    id          {{.Key}},
    disruption  TEXT NOT NULL,
    centre      BIGINT NOT NULL,
    centre_name TEXT NOT NULL,
    facility    TEXT NOT NULL,
    stage       TEXT NOT NULL,
    way         TEXT NOT NULL,
    given_at    BIGINT NOT NULL,
    reached     TEXT NOT NULL, -- who answered, or the address
    items       TEXT NOT NULL, -- JSON: what was said
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);
CREATE INDEX centre_notices_disruption ON centre_notices (disruption);

-- What became of a notice. A mail with no row here is not known to have left.
CREATE TABLE centre_notice_outcomes (
    id          {{.Key}},
    notice_id   BIGINT NOT NULL REFERENCES centre_notices,
    outcome     TEXT NOT NULL,
    detail      TEXT NOT NULL,
    actor       TEXT NOT NULL,
    recorded_at BIGINT NOT NULL
);
CREATE INDEX centre_notice_outcomes_notice ON centre_notice_outcomes (notice_id);

-- Disruptions that have been alerted, which stay in view until their duties are done.
CREATE TABLE raised_disruptions (
    disruption TEXT PRIMARY KEY,
    raised_at  BIGINT NOT NULL
);

CREATE INDEX circuit_terms_priority ON circuit_terms (circuit_id) WHERE tsp > 0 OR facility <> '';

{{.Forbid "update" "centres"}}
{{.Forbid "delete" "centres"}}
{{.Forbid "update" "deeds"}}
{{.Forbid "delete" "deeds"}}
{{.Forbid "update" "centre_notices"}}
{{.Forbid "delete" "centre_notices"}}
{{.Forbid "update" "centre_notice_outcomes"}}
{{.Forbid "delete" "centre_notice_outcomes"}}
