// The quick way to import: one statement for each table, in place of several for each memory.

/** `add_all`, which does just what `add_memory` would do for each change in turn. */
export const BULK_ROUTINES = `
-- Gives the outcomes, or null with nothing written unless every change adds a memory whose id and
-- key have never been seen, and retires none.
CREATE FUNCTION add_all(changes jsonb, batch vector[], given_model text, moment bigint)
RETURNS jsonb[] LANGUAGE plpgsql AS $$
DECLARE
  given jsonb[] := ARRAY(SELECT jsonb_array_elements(changes));
  added memories[] := '{}';
  memory memories;
  change jsonb;
BEGIN
  FOREACH change IN ARRAY given LOOP
    IF change->>'op' <> 'add' OR change ? 'resolves' THEN
      RETURN NULL;
    END IF;
    memory := new_memory(change, moment);
    added := array_append(added, memory);
  END LOOP;
  IF (
    SELECT count(DISTINCT m.id) < count(*) OR count(DISTINCT m.key_hash) < count(m.key_hash)
      OR bool_or(
        EXISTS (SELECT FROM directory WHERE id = m.id OFFSET 0)
        OR EXISTS (SELECT FROM tombstones WHERE id = m.id OFFSET 0)
        OR EXISTS (SELECT FROM tombstones WHERE key_hash = m.key_hash OFFSET 0)
        OR EXISTS (
          SELECT FROM memories WHERE scope_id = m.scope_id AND key_hash = m.key_hash OFFSET 0))
    FROM unnest(added) m
  ) THEN
    RETURN NULL;
  END IF;

  PERFORM admit_vector(given_model, dimensions)
  FROM (SELECT DISTINCT vector_dims(embedding) FROM unnest(batch) embedding) sizes (dimensions);
  INSERT INTO directory SELECT id, 'Memory', scope_id FROM unnest(added);
  INSERT INTO memories SELECT * FROM unnest(added);
  INSERT INTO vectors
  SELECT scope_id, sequence, part, batch[(given[ordinality]->>'firstVector')::integer + part],
    decode(given[ordinality]->'originals'->>part, 'base64')
  FROM unnest(added) WITH ORDINALITY, generate_series(0, vector_count - 1) part;
  INSERT INTO tags
  SELECT DISTINCT scope_id, hashtextextended(tag, 0), sequence
  FROM unnest(added), unnest(entities) tag;
  INSERT INTO authors
  SELECT DISTINCT scope_id, hashtextextended(term, 0), hashtextextended(author, 0)
  FROM unnest(added) WITH ORDINALITY,
    jsonb_array_elements_text(given[ordinality]->'authorTerms') term
  ON CONFLICT DO NOTHING;
  FOR place IN 1 .. cardinality(added) LOOP
    PERFORM link_by_tags(added[place], given[place], moment);
  END LOOP;
  RETURN ARRAY(SELECT added_outcome(id, sequence) FROM unnest(added));
END $$;
`;
