// The routines that the store calls. Each fixes its own `search_path`, for those that it calls too.

// A plan made while a table was empty is kept as the table fills, so a scan must never look cheap.
const PLANNER = `
  SET search_path FROM CURRENT SET enable_seqscan = off SET jit = off
  SET plan_cache_mode = force_generic_plan SET extra_float_digits = 1`;

/** "loci", as the first half of our advisory locks' keys. */
export const LOCK_CLASS = 0x6c6f6369;

const WRITING = `
-- Takes every lock that a write needs, in one order, so that writers queue and do not deadlock.
-- Writers of different scopes share the store's lock; a change that no scope confines takes it all.
CREATE FUNCTION begin_write(plan jsonb) RETURNS void LANGUAGE plpgsql ${PLANNER} AS $$
DECLARE
  store integer := 'locidb_state'::regclass::oid;
BEGIN
  PERFORM set_config('lock_timeout', plan->>'lockTimeoutMs', true);
  IF NOT (plan->>'durable')::boolean THEN
    PERFORM set_config('synchronous_commit', 'off', true);
  ELSIF current_setting('synchronous_commit') = 'off' THEN
    PERFORM set_config('synchronous_commit', 'on', true);
  END IF;

  IF (plan->>'wholeStore')::boolean OR EXISTS (
    SELECT FROM unnest(texts(plan->'erasedIds')::uuid[]) erased
    WHERE home_of(erased) IS NULL
  ) THEN
    PERFORM pg_advisory_xact_lock(${LOCK_CLASS}, store);
  ELSE
    PERFORM pg_advisory_xact_lock_shared(${LOCK_CLASS}, store);
  END IF;
  IF (SELECT version FROM locidb_state) <> (plan->>'version')::integer THEN
    PERFORM fail('UNSUPPORTED_VERSION', 'A newer LociDB has migrated this store. Upgrade locidb.');
  END IF;

  INSERT INTO scopes (scope_id)
  SELECT home FROM (
    SELECT unnest(texts(plan->'scopeIds')::uuid[])
    UNION
    SELECT home_of(named) FROM unnest(texts(plan->'ids')::uuid[]) named
  ) homes (home)
  WHERE home IS NOT NULL ORDER BY home
  -- This locks a row that is there already, without writing it.
  ON CONFLICT (scope_id) DO UPDATE SET vector_count = 0 WHERE false;

  -- The revision is the sum of these counters, so that no writer waits for another's.
  UPDATE revisions SET writes = writes + 1
  WHERE slot = (SELECT slot FROM revisions LIMIT 1 FOR UPDATE SKIP LOCKED);
  IF NOT FOUND THEN
    INSERT INTO revisions DEFAULT VALUES;
  END IF;
END $$;

CREATE FUNCTION apply_change(change jsonb, batch vector[], given_model text, moment bigint)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  gone uuid;
BEGIN
  CASE change->>'op'
    WHEN 'add' THEN RETURN add_memory(change, batch, given_model, moment);
    WHEN 'forget' THEN RETURN forget_memory(change, moment);
    WHEN 'update' THEN RETURN update_memory(change, moment);
    WHEN 'setVectors' THEN RETURN set_vectors(change, batch, given_model);
    WHEN 'link' THEN RETURN put_link(change->'columns', moment);
    WHEN 'entry' THEN RETURN put_entry(change);
    WHEN 'graph' THEN RETURN put_graph_record(change->'record');
    WHEN 'erase' THEN
      gone := change->>'id';
      RETURN outcome('updated', gone) || jsonb_build_object('count', CASE change->>'of'
        WHEN 'edge' THEN erase_edge(gone)
        ELSE erase_node(gone, (change->>'keyHash')::uuid) END);
    WHEN 'eraseScope' THEN
      RETURN jsonb_build_object(
        'status', 'updated', 'count', erase_scope((change->>'scopeId')::uuid));
    WHEN 'dropVectors' THEN PERFORM drop_vectors();
    WHEN 'clear' THEN PERFORM clear_store();
    WHEN 'setting' THEN
      IF change->>'value' IS NULL THEN
        DELETE FROM settings WHERE name = change->>'name';
      ELSE
        INSERT INTO settings VALUES (change->>'name', change->>'value')
        ON CONFLICT (name) DO UPDATE SET value = excluded.value;
      END IF;
  END CASE;
  RETURN '{"status": "updated"}';
END $$;

-- Applies changes in order. A write that is sent in parts gives its plan with the first. Also names
-- the scopes that have reached the threshold with no HNSW index.
CREATE FUNCTION write(
  plan jsonb, changes jsonb, batch vector[], given_model text, moment bigint, threshold bigint,
  OUT outcomes jsonb, OUT unindexed jsonb
) LANGUAGE plpgsql ${PLANNER} AS $$
DECLARE
  change jsonb;
  result jsonb;
  results jsonb[];
  -- The scope of each vector that is written.
  homes uuid[];
BEGIN
  IF plan <> 'null' THEN
    PERFORM begin_write(plan);
  END IF;
  IF jsonb_array_length(changes) > 1 THEN
    SELECT * INTO outcomes, homes FROM add_all(changes, batch, given_model, moment);
  END IF;
  IF outcomes IS NULL THEN
    FOR change IN SELECT jsonb_array_elements(changes) LOOP
      result := apply_change(change, batch, given_model, moment);
      results := array_append(results, result);
      CONTINUE WHEN NOT change ? 'originals' OR result->>'status' NOT IN ('added', 'updated');
      FOR part IN 1 .. jsonb_array_length(change->'originals') LOOP
        homes := array_append(homes, coalesce(
          (change->>'scope_id')::uuid, home_of((change->>'id')::uuid)));
      END LOOP;
    END LOOP;
    outcomes := to_jsonb(results);
  END IF;

  WITH counted AS (
    INSERT INTO scopes (scope_id, vector_count)
    SELECT home, count(*) FROM unnest(homes) home GROUP BY home
    ON CONFLICT (scope_id) DO UPDATE SET vector_count = scopes.vector_count + excluded.vector_count
    RETURNING *
  )
  SELECT coalesce(jsonb_agg(hex(scope_id)), '[]') INTO unindexed FROM counted
  WHERE vector_count >= threshold AND indexed_dimensions = 0;
END $$;

-- Adds to access counts without waiting for the disk or for a lock. Gives the ids that were locked.
CREATE FUNCTION touch(accesses jsonb) RETURNS SETOF uuid LANGUAGE plpgsql ${PLANNER} AS $$
DECLARE
  access record;
  home uuid;
BEGIN
  PERFORM set_config('synchronous_commit', 'off', true);
  FOR access IN SELECT * FROM jsonb_to_recordset(accesses) AS (id uuid, times bigint, at bigint)
  LOOP
    home := (SELECT scope_id FROM directory WHERE id = access.id AND kind = 'Memory');
    CONTINUE WHEN home IS NULL;
    PERFORM FROM memories WHERE scope_id = home AND id = access.id FOR NO KEY UPDATE SKIP LOCKED;
    IF FOUND THEN
      UPDATE memories
      SET access_count = access_count + access.times,
        last_accessed = greatest(last_accessed, access.at)
      WHERE scope_id = home AND id = access.id;
    ELSE
      RETURN NEXT access.id;
    END IF;
  END LOOP;
END $$;
`;

const SEARCHING = `
-- The memories that own a scope's nearest vectors, by its HNSW index. The dimension is part of a
-- type, so it cannot be a parameter.
CREATE FUNCTION nearest(home uuid, query vector, most integer) RETURNS SETOF bigint
LANGUAGE plpgsql STABLE ROWS 200
SET search_path FROM CURRENT SET enable_sort = off SET jit = off AS $$
BEGIN
  PERFORM set_config('hnsw.ef_search', most::text, true);
  RETURN QUERY EXECUTE format(
    'SELECT DISTINCT sequence FROM (
      SELECT sequence FROM vectors WHERE scope_id = $1 AND vector_dims(embedding) = %1$s
      ORDER BY embedding::halfvec(%1$s) <#> $2::halfvec(%1$s) LIMIT $3
    ) found', vector_dims(query))
  USING home, query, most;
END $$;
`;

/** `write`, `touch` and `nearest`. */
export const ENTRY_POINTS = WRITING + SEARCHING;
