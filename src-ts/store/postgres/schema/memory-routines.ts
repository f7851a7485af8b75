// The changes that write a memory, as PL/pgSQL. `change` is a `Change` with the fields that
// ../parts.ts adds, and `moment` is the write's time.

import { OWN_STATE } from "../errors.js";

const SHARED = `
CREATE FUNCTION fail(code text, message text) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RAISE EXCEPTION USING ERRCODE = '${OWN_STATE}', MESSAGE = message, DETAIL = code;
END $$;

CREATE FUNCTION hex(id uuid) RETURNS text LANGUAGE sql IMMUTABLE AS $$
  SELECT replace(id::text, '-', '')
$$;

CREATE FUNCTION outcome(status text, id uuid) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT jsonb_build_object('status', status, 'id', hex(id))
$$;

CREATE FUNCTION added_outcome(id uuid, sequence bigint) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT jsonb_build_object('status', 'added', 'id', hex(id), 'sequence', sequence)
$$;

CREATE FUNCTION update_outcome(id uuid, changed boolean) RETURNS jsonb LANGUAGE sql STABLE AS $$
  SELECT outcome(CASE WHEN changed THEN 'updated' ELSE 'unchanged' END, id)
$$;

CREATE FUNCTION texts(list jsonb) RETURNS text[] LANGUAGE plpgsql IMMUTABLE AS $$
BEGIN
  RETURN ARRAY(SELECT jsonb_array_elements_text(list));
END $$;

CREATE FUNCTION is_erased(wanted uuid, edge boolean) RETURNS boolean LANGUAGE plpgsql AS $$
BEGIN
  RETURN EXISTS (SELECT FROM tombstones WHERE id = wanted AND is_edge = edge);
END $$;

-- A node's scope, or null.
CREATE FUNCTION home_of(node uuid) RETURNS uuid LANGUAGE plpgsql AS $$
BEGIN
  RETURN (SELECT scope_id FROM directory WHERE id = node);
END $$;

-- A row of nulls if there is no such memory.
CREATE FUNCTION find_memory(wanted uuid) RETURNS memories LANGUAGE plpgsql AS $$
DECLARE
  home uuid := home_of(wanted);
  memory memories;
BEGIN
  SELECT * INTO memory FROM memories WHERE scope_id = home AND id = wanted;
  RETURN memory;
END $$;

CREATE FUNCTION require_memory(wanted uuid) RETURNS memories LANGUAGE plpgsql AS $$
DECLARE
  memory memories := find_memory(wanted);
BEGIN
  IF memory.id IS NULL THEN
    PERFORM fail('MEMORY_NOT_FOUND', format('No memory has the id %s.', hex(wanted)));
  END IF;
  RETURN memory;
END $$;

-- True, or an error that says why vectors of this model and length do not belong here.
CREATE FUNCTION accepts(given_model text, given_dimensions integer) RETURNS boolean
LANGUAGE plpgsql STABLE SET search_path FROM CURRENT AS $$
DECLARE
  state locidb_state;
BEGIN
  SELECT * INTO state FROM locidb_state;
  IF given_model <> state.model THEN
    PERFORM fail('MODEL_MISMATCH', format(
      'The store''s vectors are from "%s", not "%s". Open it with that embedder, or run reembed.',
      state.model, given_model));
  ELSIF given_dimensions <> state.dimensions THEN
    PERFORM fail('INVALID_ARGUMENT', format(
      'The store''s vectors have %s dimensions, and this one has %s.',
      state.dimensions, given_dimensions));
  END IF;
  RETURN true;
END $$;
`;

const INDEXING = `
-- The first vector records its model and length, and the others must match them.
CREATE FUNCTION admit_vector(given_model text, given_dimensions integer) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  UPDATE locidb_state SET model = given_model, dimensions = given_dimensions
  WHERE dimensions IS NULL;
  PERFORM accepts(given_model, given_dimensions);
END $$;

CREATE FUNCTION insert_vectors(memory memories, change jsonb, batch vector[], given_model text)
RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  embedding vector;
BEGIN
  FOR part IN 0 .. jsonb_array_length(change->'originals') - 1 LOOP
    embedding := batch[(change->>'firstVector')::integer + part];
    PERFORM admit_vector(given_model, vector_dims(embedding));
    INSERT INTO vectors VALUES (
      memory.scope_id, memory.sequence, part, embedding,
      decode(change->'originals'->>part, 'base64'));
  END LOOP;
END $$;

CREATE FUNCTION index_names(memory memories, author_terms jsonb) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  IF cardinality(memory.entities) > 0 THEN
    INSERT INTO tags
    SELECT DISTINCT memory.scope_id, hashtextextended(tag, 0), memory.sequence
    FROM unnest(memory.entities) tag;
  END IF;
  IF author_terms IS NOT NULL THEN
    INSERT INTO authors
    SELECT memory.scope_id, hashtextextended(term, 0), hashtextextended(memory.author, 0)
    FROM jsonb_array_elements_text(author_terms) term
    ON CONFLICT DO NOTHING;
  END IF;
END $$;

-- Takes the memory as it was, after its row has been changed or deleted.
CREATE FUNCTION unindex_names(memory memories) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
  name_hash bigint := hashtextextended(memory.author, 0);
  tag text;
BEGIN
  FOREACH tag IN ARRAY memory.entities LOOP
    DELETE FROM tags
    WHERE scope_id = memory.scope_id AND tag_hash = hashtextextended(tag, 0)
      AND sequence = memory.sequence;
  END LOOP;
  IF name_hash IS NOT NULL AND NOT EXISTS (
    SELECT FROM memories
    WHERE scope_id = memory.scope_id AND author IS NOT NULL
      AND hashtextextended(author, 0) = name_hash
  ) THEN
    DELETE FROM authors WHERE scope_id = memory.scope_id AND author_hash = name_hash;
  END IF;
END $$;
`;

const LINKING = `
-- The row of a link that a new memory makes.
CREATE FUNCTION link_from(
  memory memories, target_scope uuid, target uuid, relationship text, strength numeric,
  moment bigint
) RETURNS links LANGUAGE plpgsql AS $$
BEGIN
  RETURN ROW(
    memory.scope_id, nextval('write_order'), gen_random_uuid(), memory.id, target_scope, target,
    moment, memory.stored_at, strength, relationship, NULL)::links;
END $$;

-- The newest other live memories of the memory's scope that have any of the tags.
CREATE FUNCTION newest_tagged(memory memories, wanted text[], most integer)
RETURNS TABLE (id uuid, entities text[]) LANGUAGE plpgsql AS $$
BEGIN
  RETURN QUERY
  SELECT DISTINCT ON (tagged.sequence) tagged.id, tagged.entities
  FROM unnest(wanted) tag, LATERAL (
    SELECT t.sequence, m.id, m.entities
    FROM tags t, LATERAL (
      SELECT * FROM memories m
      WHERE m.scope_id = memory.scope_id AND m.sequence = t.sequence OFFSET 0
    ) m
    WHERE t.scope_id = memory.scope_id AND t.tag_hash = hashtextextended(tag, 0)
      AND t.sequence < memory.sequence AND m.deleted_at IS NULL AND tag = ANY (m.entities)
    ORDER BY t.sequence DESC LIMIT most
  ) tagged
  ORDER BY tagged.sequence DESC LIMIT most;
END $$;

-- The links that a new memory's relationships and tags call for. The caller inserts them.
CREATE FUNCTION links_by_tags(memory memories, change jsonb, moment bigint) RETURNS SETOF links
LANGUAGE plpgsql AS $$
DECLARE
  own text[];
  other record;
  item jsonb;
  tag text;
  shared float8;
BEGIN
  IF change ? 'relationships' THEN
    FOR item IN SELECT jsonb_array_elements(change->'relationships') LOOP
      FOR other IN SELECT * FROM newest_tagged(memory, ARRAY[item->>'entity'], 1) LOOP
        RETURN NEXT link_from(memory, memory.scope_id, other.id, item->>'relationship', 1, moment);
      END LOOP;
    END LOOP;
  END IF;
  IF change ? 'autoLink' THEN
    own := ARRAY(SELECT DISTINCT unnest(memory.entities));
    FOR other IN SELECT * FROM newest_tagged(memory, own, (change->>'autoLink')::integer) LOOP
      shared := 0;
      FOREACH tag IN ARRAY own LOOP
        shared := shared + (tag = ANY (other.entities))::integer;
      END LOOP;
      -- By way of text, since the direct cast keeps only 15 digits.
      RETURN NEXT link_from(memory, memory.scope_id, other.id, 'related_to',
        (shared / cardinality(own))::text::numeric, moment);
    END LOOP;
  END IF;
END $$;
`;

const CHANGES = `
CREATE FUNCTION forget_at(memory memories, forgotten bigint, moment bigint) RETURNS boolean
LANGUAGE plpgsql AS $$
BEGIN
  UPDATE memories SET deleted_at = forgotten, version = greatest(moment, version + 1)
  WHERE scope_id = memory.scope_id AND id = memory.id AND deleted_at IS NULL;
  RETURN FOUND;
END $$;

CREATE FUNCTION retire(older memories, newer memories, moment bigint) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  PERFORM forget_at(older, newer.stored_at, moment);
  INSERT INTO links SELECT * FROM link_from(newer, older.scope_id, older.id, 'corrects', 1, moment);
END $$;

-- The other live memory that has this live memory's key, or a row of nulls.
CREATE FUNCTION key_holder(memory memories) RETURNS memories LANGUAGE plpgsql AS $$
DECLARE
  holder memories;
BEGIN
  IF memory.key_hash IS NOT NULL AND memory.deleted_at IS NULL THEN
    SELECT * INTO holder FROM memories
    WHERE scope_id = memory.scope_id AND key_hash = memory.key_hash AND deleted_at IS NULL
      AND id <> memory.id;
  END IF;
  RETURN holder;
END $$;

-- A new memory with the columns that are the server's to fill.
CREATE FUNCTION stamped(memory memories, moment bigint) RETURNS memories LANGUAGE plpgsql AS $$
BEGIN
  memory.sequence := nextval('write_order');
  memory.version := coalesce(memory.version, moment);
  memory.key_hash := hash_key(memory.scope, memory.key);
  RETURN memory;
END $$;

CREATE FUNCTION add_memory(change jsonb, batch vector[], given_model text, moment bigint)
RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  memory memories := stamped(jsonb_populate_record(NULL::memories, change), moment);
  resolved memories;
  holder memories;
  twin uuid;
BEGIN
  IF EXISTS (SELECT FROM directory WHERE id = memory.id) THEN
    RETURN outcome('unchanged', memory.id);
  ELSIF is_erased(memory.id, false) THEN
    RETURN outcome('erased', memory.id);
  END IF;

  IF change ? 'resolves' THEN
    resolved := require_memory((change->>'resolves')::uuid);
  END IF;
  holder := key_holder(memory);
  IF holder.content = memory.content THEN
    RETURN outcome('unchanged', holder.id);
  END IF;
  IF memory.key_hash IS NOT NULL AND (change->>'respectRemovals')::boolean THEN
    SELECT id INTO twin FROM (
      SELECT id, sequence FROM memories
      WHERE scope_id = memory.scope_id AND key_hash = memory.key_hash AND content = memory.content
      OFFSET 0
    ) twins ORDER BY sequence DESC;
    IF twin IS NOT NULL THEN
      RETURN outcome('unchanged', twin);
    ELSIF EXISTS (SELECT FROM tombstones WHERE key_hash = memory.key_hash) THEN
      RETURN outcome('erased', memory.id);
    END IF;
  END IF;

  IF resolved.id IS NOT NULL THEN
    PERFORM retire(resolved, memory, moment);
  END IF;
  IF holder.id IS NOT NULL AND holder.id IS DISTINCT FROM resolved.id THEN
    PERFORM retire(holder, memory, moment);
  END IF;
  INSERT INTO directory VALUES (memory.id, 'Memory', memory.scope_id);
  INSERT INTO memories SELECT (memory).*;
  PERFORM insert_vectors(memory, change, batch, given_model),
    index_names(memory, change->'authorTerms');
  IF change ?| '{relationships, autoLink}' THEN
    INSERT INTO links SELECT * FROM links_by_tags(memory, change, moment);
  END IF;
  RETURN added_outcome(memory.id, memory.sequence);
END $$;

CREATE FUNCTION forget_memory(change jsonb, moment bigint) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  memory memories := require_memory((change->>'id')::uuid);
BEGIN
  RETURN update_outcome(memory.id, forget_at(memory, moment, moment));
END $$;

CREATE FUNCTION update_memory(change jsonb, moment bigint) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  before memories := require_memory((change->>'id')::uuid);
  memory memories := jsonb_populate_record(before, change->'columns');
  holder memories;
BEGIN
  IF NOT change->'columns' ? 'version' THEN
    memory.version := greatest(moment, before.version + 1);
  END IF;
  memory.key_hash := hash_key(memory.scope, memory.key);
  holder := key_holder(memory);
  IF holder.id IS NOT NULL THEN
    PERFORM fail('INVALID_ARGUMENT', format(
      'The live memory %s has the same key in that scope. Forget it first.', hex(holder.id)));
  END IF;

  UPDATE memories SET
    version = memory.version, stored_at = memory.stored_at, occurred_at = memory.occurred_at,
    summary_level = memory.summary_level, deleted_at = memory.deleted_at, key = memory.key,
    key_hash = memory.key_hash, importance = memory.importance, thread = memory.thread,
    author = memory.author, entities = memory.entities, type = memory.type,
    metadata = memory.metadata
  WHERE scope_id = memory.scope_id AND id = memory.id;
  IF (memory.entities, memory.author) IS DISTINCT FROM (before.entities, before.author) THEN
    PERFORM unindex_names(before);
    PERFORM index_names(memory, change->'authorTerms');
  END IF;
  RETURN outcome('updated', memory.id);
END $$;

-- The UTF-8 of a text before its NULs were escaped.
CREATE FUNCTION original_bytes(stored text) RETURNS bytea LANGUAGE sql STABLE
RETURN (
  SELECT string_agg(
    convert_to(replace(piece, chr(1) || chr(2), chr(1)), 'UTF8'), decode('00', 'hex')
    ORDER BY place)
  FROM string_to_table(stored, chr(1) || chr(1)) WITH ORDINALITY AS pieces (piece, place));

CREATE FUNCTION hash_key_bytes(scope bytea, key bytea) RETURNS uuid
LANGUAGE plpgsql IMMUTABLE STRICT AS $$
DECLARE
  size bytea := int4send(length(scope));
BEGIN
  RETURN encode(substr(sha256(
    substr(size, 4, 1) || substr(size, 3, 1) || substr(size, 2, 1) || substr(size, 1, 1)
    || scope || key), 1, 16), 'hex');
END $$;

-- As a Tombstone's keyHash is defined. A body of this form is bound now, and needs no search_path.
CREATE FUNCTION hash_key(scope text, key text) RETURNS uuid LANGUAGE sql STABLE
RETURN CASE WHEN strpos(scope || key, chr(1)) > 0
  THEN hash_key_bytes(coalesce(original_bytes(scope), ''), coalesce(original_bytes(key), ''))
  ELSE hash_key_bytes(convert_to(scope, 'UTF8'), convert_to(key, 'UTF8')) END;

CREATE FUNCTION set_vectors(change jsonb, batch vector[], given_model text) RETURNS jsonb
LANGUAGE plpgsql AS $$
DECLARE
  memory memories := find_memory((change->>'id')::uuid);
BEGIN
  IF memory.id IS NULL THEN
    RETURN outcome('erased', (change->>'id')::uuid);
  END IF;
  DELETE FROM vectors WHERE scope_id = memory.scope_id AND sequence = memory.sequence;
  PERFORM insert_vectors(memory, change, batch, given_model);
  UPDATE memories SET vector_count = jsonb_array_length(change->'originals')
  WHERE scope_id = memory.scope_id AND id = memory.id;
  RETURN outcome('updated', memory.id);
END $$;
`;

/** The routines that add and change memories, and those that all the others use. */
export const MEMORY_ROUTINES = SHARED + INDEXING + LINKING + CHANGES;
