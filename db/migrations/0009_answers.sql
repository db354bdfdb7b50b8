-- The API's recent answers to requests that had a key, to give again to a retry.
CREATE TABLE answers (
    request TEXT PRIMARY KEY,
    digest  TEXT NOT NULL,
    answer  TEXT NOT NULL,
    kept_at BIGINT NOT NULL
);
CREATE INDEX answers_by_age ON answers (kept_at);
