-- Queues for each listening node the events of one change to one key. Returns the last event's id, or null if there is
-- none, and whether the caller's own listeners hear through the table too.
-- lapsed: an expired value that the change cleared away.
CREATE OR REPLACE FUNCTION ${post}(
  ns text, me bigint, listeners bigint[], entry text, entry_data bytea, outcome text, after bytea, before bytea, lapsed bytea,
  OUT last_event bigint, OUT posted boolean
) LANGUAGE plpgsql AS $$
BEGIN
  posted := false;
  IF lapsed IS NULL AND outcome NOT IN ('created', 'updated', 'removed') THEN
    RETURN;
  END IF;
  -- They do while earlier events wait there, which keeps each key's events in order.
  IF me = ANY (listeners) THEN
    posted := EXISTS (SELECT FROM ${events} WHERE node = me AND namespace = ns);
  END IF;
  WITH mail AS (
    INSERT INTO ${events} (node, namespace, kind, key, key_data, value, old_value, posted_at)
    SELECT recipient, ns, happened, entry, entry_data, new_value, old_value, clock_timestamp()
    FROM (VALUES (1, 'expired', NULL, lapsed), (2, outcome, after, before)) AS event (place, happened, new_value, old_value),
      unnest(listeners) AS recipient
    WHERE (happened IN ('created', 'updated', 'removed') OR happened = 'expired' AND lapsed IS NOT NULL)
      AND (posted OR recipient IS DISTINCT FROM me)
    ORDER BY place
    RETURNING id)
  SELECT max(id) INTO last_event FROM mail;
END $$;
