-- The circuit and the customer that the last message about a ticket named.
ALTER TABLE last_words ADD COLUMN circuit TEXT NOT NULL DEFAULT '';
ALTER TABLE last_words ADD COLUMN customer TEXT NOT NULL DEFAULT '';
UPDATE last_words SET circuit = COALESCE((
    SELECT circuits.name FROM tickets JOIN circuits ON circuits.id = tickets.circuit_id WHERE tickets.name = last_words.ticket), '');

ALTER TABLE intake_faults ADD COLUMN times BIGINT NOT NULL DEFAULT 1;
