-- Open tickets lie far apart in their table. With these columns, listing them reads only the index.
DROP INDEX tickets_open;
CREATE INDEX tickets_open ON tickets (counted_at, id, circuit_id, restored_at, void, undone) WHERE restored_at = 0 AND NOT void;
