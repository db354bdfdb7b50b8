-- Of each password, session, link and token, only a hash is kept.

CREATE TABLE users (
    id       {{.Key}},
    name     {{.Name}} NOT NULL UNIQUE,
    role     TEXT NOT NULL,
    password TEXT NOT NULL, -- empty until one is set
    disabled BOOLEAN NOT NULL
);

CREATE TABLE sessions (
    hash       TEXT PRIMARY KEY,
    user_id    BIGINT NOT NULL REFERENCES users,
    started_at BIGINT NOT NULL,
    seen_at    BIGINT NOT NULL
);

-- One-time links that set a password. With no user, one makes the first admin.
CREATE TABLE links (
    hash       TEXT PRIMARY KEY,
    user_name  TEXT NOT NULL,
    expires_at BIGINT NOT NULL
);

CREATE TABLE guesses (
    subject TEXT PRIMARY KEY, -- a user's name, or a client's address
    count   INTEGER NOT NULL,
    last_at BIGINT NOT NULL
);

CREATE TABLE tokens (
    id         {{.Key}},
    name       TEXT NOT NULL,
    role       TEXT NOT NULL,
    hash       TEXT NOT NULL UNIQUE,
    created_at BIGINT NOT NULL,
    revoked_at BIGINT NOT NULL
);
CREATE UNIQUE INDEX tokens_name ON tokens (name) WHERE revoked_at = 0;
