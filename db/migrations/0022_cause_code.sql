-- The carrier's own word for a ticket's cause.
ALTER TABLE tickets ADD COLUMN cause_code TEXT NOT NULL DEFAULT '';
