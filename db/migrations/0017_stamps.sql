-- Under what conditions the alerts last counted a state. These only spare work.
CREATE TABLE stamps (
    name  TEXT PRIMARY KEY,
    stamp TEXT NOT NULL
);
