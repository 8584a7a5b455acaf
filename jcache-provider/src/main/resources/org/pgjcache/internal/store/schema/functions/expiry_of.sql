-- Returns when an entry that is written at this time expires, or null if never.
-- lifetime: microseconds to live, -1 for ever, -2 to keep the expiry as it is, or below that a negated time since 1970.
CREATE OR REPLACE FUNCTION ${expiry_of}(lifetime bigint, t timestamp with time zone, kept timestamp with time zone)
RETURNS timestamptz LANGUAGE sql STABLE AS $$
  SELECT CASE
    WHEN lifetime >= 0 THEN t + lifetime * interval '1 microsecond'
    WHEN lifetime = -2 THEN kept
    WHEN lifetime < -2 THEN timestamptz 'epoch' - lifetime * interval '1 microsecond'
  END
$$;
