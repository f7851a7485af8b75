// The quick way to import: one statement for each table, in place of several for each memory.

/** `add_all`, which does just what `add_memory` would do for each change in turn. */
export const BULK_ROUTINES = `
-- Gives the outcomes, and the scope of each new vector. Gives nulls, with nothing written, unless
-- every change adds a memory whose id and key have never been seen, and retires none.
CREATE FUNCTION add_all(
  changes jsonb, batch vector[], given_model text, moment bigint,
  OUT outcomes jsonb, OUT homes uuid[]
) LANGUAGE plpgsql AS $$
DECLARE
  added memories[] := '{}';
  memory memories;
BEGIN
  IF changes @? '$[*] ? (@.op <> "add" || exists(@.resolves))' THEN
    RETURN;
  END IF;
  FOR memory IN SELECT * FROM jsonb_populate_recordset(NULL::memories, changes) LOOP
    added := array_append(added, stamped(memory, moment));
  END LOOP;
  IF (
    SELECT count(DISTINCT m.id) < count(*) OR count(DISTINCT m.key_hash) < count(m.key_hash)
      OR bool_or(
        EXISTS (SELECT FROM directory WHERE id = m.id OFFSET 0)
        OR EXISTS (SELECT FROM tombstones WHERE id = m.id OFFSET 0)
        OR m.key_hash IS NOT NULL AND (
          EXISTS (SELECT FROM tombstones WHERE key_hash = m.key_hash OFFSET 0)
          OR EXISTS (
            SELECT FROM memories WHERE scope_id = m.scope_id AND key_hash = m.key_hash OFFSET 0)))
    FROM unnest(added) m
  ) THEN
    RETURN;
  END IF;

  PERFORM admit_vector(given_model, dimensions)
  FROM (SELECT DISTINCT vector_dims(unnest(batch))) sizes (dimensions);
  WITH new AS MATERIALIZED (
    SELECT scope_id, sequence, id, vector_count, entities, author, ordinality::integer - 1 AS index
    FROM unnest(added) WITH ORDINALITY
  ), listed AS (
    INSERT INTO directory SELECT id, 'Memory', scope_id FROM new
  ), stored AS (
    INSERT INTO memories SELECT * FROM unnest(added)
  ), embedded AS (
    INSERT INTO vectors
    SELECT scope_id, sequence, part,
      batch[(changes #>> ARRAY[index::text, 'firstVector'])::integer + part],
      decode(changes #>> ARRAY[index::text, 'originals', part::text], 'base64')
    FROM (
      SELECT scope_id, sequence, index, generate_series(0, vector_count - 1) AS part FROM new
    ) parts
    RETURNING scope_id
  ), tagged AS (
    INSERT INTO tags
    SELECT DISTINCT scope_id, hashtextextended(unnest(entities), 0), sequence FROM new
  ), named AS (
    INSERT INTO authors
    SELECT scope_id, hashtextextended(term, 0), hashtextextended(author, 0)
    FROM (SELECT scope_id, author, min(index) AS index FROM new GROUP BY 1, 2) names,
      jsonb_array_elements_text(changes->index->'authorTerms') term
    ON CONFLICT DO NOTHING
  )
  SELECT (SELECT jsonb_agg(added_outcome(id, sequence) ORDER BY sequence) FROM new),
    ARRAY(SELECT scope_id FROM embedded)
  INTO outcomes, homes;

  IF changes @? '$[*] ? (exists(@.autoLink) || exists(@.relationships))' THEN
    INSERT INTO links
    SELECT link.* FROM generate_subscripts(added, 1) place,
      links_by_tags(added[place], changes->(place - 1), moment) link;
  END IF;
END $$;
`;
