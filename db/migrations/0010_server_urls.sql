-- Where each server's desk is reached, for the links that commands print.
CREATE TABLE server_urls (
    server TEXT PRIMARY KEY,
    url    TEXT NOT NULL
);
