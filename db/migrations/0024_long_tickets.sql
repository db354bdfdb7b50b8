-- The few tickets that last over three days. With tickets_counted, this finds
-- all that are under way at some time, without a look at every circuit.
CREATE INDEX tickets_long ON tickets (ended_at) WHERE ended_at > started_at + 259200;
