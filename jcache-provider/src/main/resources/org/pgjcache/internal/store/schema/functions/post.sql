-- Queues for each recipient the events of one change to one key, and returns the last event's id, or null if none.
-- lapsed: an expired value that the change cleared away.
CREATE OR REPLACE FUNCTION ${post}(
  ns text, recipients bigint[], entry text, entry_data bytea, outcome text, after bytea, before bytea, lapsed bytea
) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  last_event bigint;
BEGIN
  WITH mail AS (
    INSERT INTO ${events} (node, namespace, kind, key, key_data, value, old_value, posted_at)
    SELECT recipient, ns, happened, entry, entry_data, new_value, old_value, clock_timestamp()
    FROM (VALUES (1, 'expired', NULL, lapsed), (2, outcome, after, before)) AS event (place, happened, new_value, old_value),
      unnest(recipients) AS recipient
    WHERE happened IN ('created', 'updated', 'removed') OR happened = 'expired' AND lapsed IS NOT NULL
    ORDER BY place
    RETURNING id)
  SELECT max(id) INTO last_event FROM mail;
  RETURN last_event;
END $$;
