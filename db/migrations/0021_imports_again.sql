-- The ticket file that made the circuit was undone, and it is kept only for its tickets.
ALTER TABLE circuits ADD COLUMN disowned BOOLEAN NOT NULL DEFAULT FALSE;

-- Of the file's bytes, by which it is known when it is read another way.
ALTER TABLE imports ADD COLUMN checksum TEXT NOT NULL DEFAULT '';
