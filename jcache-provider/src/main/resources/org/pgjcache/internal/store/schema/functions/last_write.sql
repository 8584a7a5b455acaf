-- Returns when a row was last written, in microseconds since 1970, or null if only loads have stored it.
CREATE OR REPLACE FUNCTION ${last_write}(fence bigint, val bytea, updated_at timestamp with time zone, claimed_until timestamp with time zone)
RETURNS bigint LANGUAGE sql STABLE AS $$
  SELECT greatest(fence, CASE WHEN val IS NOT NULL AND claimed_until IS DISTINCT FROM updated_at
    THEN (date_part('epoch', updated_at) * 1e6)::bigint END)
$$;
