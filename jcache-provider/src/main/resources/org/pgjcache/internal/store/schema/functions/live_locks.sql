-- Returns those of a row's holders whose locks have not lapsed, or null if there is none. The first is the one that lapses last.
CREATE OR REPLACE FUNCTION ${live_locks}(holders bigint[], clock bigint) RETURNS bigint[] LANGUAGE plpgsql IMMUTABLE AS $$
DECLARE
  holder bigint;
  live bigint[];
BEGIN
  FOREACH holder IN ARRAY coalesce(holders, '{}') LOOP
    CONTINUE WHEN (holder >> 20) * 1000 <= clock;
    live := CASE WHEN holder > live[1] THEN holder || live ELSE live || holder END;
  END LOOP;
  RETURN live;
END $$;
