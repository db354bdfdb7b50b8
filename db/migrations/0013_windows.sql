-- In JSON, the windows under packs whose id is not the state's code. The columns deadline and status keep that one's.
ALTER TABLE last_words ADD COLUMN other_windows TEXT NOT NULL DEFAULT '[]';

-- A month's alerts are looked up together, whatever their pack, company and exchange.
CREATE INDEX alerts_by_kind ON alerts (kind, state);
