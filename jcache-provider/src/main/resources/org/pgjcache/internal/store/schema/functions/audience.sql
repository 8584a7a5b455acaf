-- Prepares a write that may make events: finds the nodes that listen, whether any of them is synchronous, and whether
-- anyone at all must be told. The caller holds the namespace's barrier.
-- alone: whether the write is its transaction's only statement.
CREATE OR REPLACE FUNCTION ${audience}(
  ns text, own bigint, keys text[], silent boolean, alone boolean,
  OUT listeners bigint[], OUT awaits_listeners boolean, OUT watched boolean
) LANGUAGE plpgsql AS $$
BEGIN
  SELECT array_agg(node) FILTER (WHERE listens AND NOT silent), bool_or(synchronous),
    count(*) FILTER (WHERE incarnation <> own OR listens) > 0
      OR NOT EXISTS (SELECT FROM ${epoch} WHERE quiet_until < clock_timestamp())
  INTO listeners, awaits_listeners, watched FROM ${subscriptions} WHERE namespace = ns;
  IF listeners IS NULL THEN
    RETURN;
  END IF;
  -- On PostgreSQL 14 the events' sequence is logged, and the commit would wait for a synchronous standby.
  IF alone AND current_setting('server_version_num')::integer < 150000
     AND (SELECT relpersistence = 'u' FROM pg_class WHERE oid = to_regclass(${entries_literal})) THEN
    PERFORM set_config('synchronous_commit', 'off', true);
  END IF;
  -- On Citus a worker frees a row before this transaction's events commit, and the next writer's could overtake them.
  IF to_regclass('pg_catalog.pg_dist_partition') IS NOT NULL THEN
    PERFORM pg_advisory_xact_lock(hashtextextended(ns || k, 0)) FROM unnest(keys) AS k;
  END IF;
END $$;
