// The changes that write links, entries and the plain graph, and those that remove, as PL/pgSQL.

const PUTS = `
CREATE FUNCTION put_link(given jsonb, moment bigint) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  link links := jsonb_populate_record(NULL::links, given);
  held links;
BEGIN
  IF link.id IS NOT NULL THEN
    IF is_erased(link.id, true) OR is_erased(link.source_id, false)
      OR is_erased(link.target_id, false)
    THEN
      RETURN outcome('erased', link.id);
    END IF;
    SELECT * INTO held FROM links WHERE id = link.id;
  END IF;

  IF held.id IS NULL THEN
    link.scope_id := (require_memory(link.source_id)).scope_id;
    link.target_scope_id := (require_memory(link.target_id)).scope_id;
    link.sequence := nextval('write_order');
    link.id := coalesce(link.id, gen_random_uuid());
    link.version := coalesce(link.version, moment);
    INSERT INTO links SELECT (link).*;
    RETURN outcome('added', link.id);
  END IF;

  -- An equal copy still lends its higher version, so that copies which have met stay equal.
  UPDATE links SET
    version = link.version, strength = link.strength, stored_at = link.stored_at,
    properties = link.properties
  WHERE scope_id = held.scope_id AND sequence = held.sequence AND version <= link.version;
  RETURN update_outcome(link.id, FOUND AND (held.strength, held.stored_at, held.properties)
    IS DISTINCT FROM (link.strength, link.stored_at, link.properties));
END $$;

CREATE FUNCTION put_entry(change jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  entry entries := jsonb_populate_record(NULL::entries, change->'columns');
BEGIN
  IF EXISTS (SELECT FROM directory WHERE id = entry.id) THEN
    RETURN outcome('unchanged', entry.id);
  ELSIF is_erased(entry.id, false) THEN
    RETURN outcome('erased', entry.id);
  END IF;
  IF (change->>'replace')::boolean THEN
    PERFORM erase_node(id, NULL) FROM entries
    WHERE scope_id = entry.scope_id AND kind = entry.kind AND key IS NOT DISTINCT FROM entry.key;
  END IF;
  entry.sequence := nextval('write_order');
  entry.sources := (
    SELECT coalesce(jsonb_object_agg(source, true), '{}') FROM unnest(entry.memory_ids) source);
  INSERT INTO directory VALUES (entry.id, entry.kind, entry.scope_id);
  INSERT INTO entries SELECT (entry).*;
  RETURN outcome('added', entry.id);
END $$;

CREATE FUNCTION put_graph_record(given jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
  plain graph_records := ROW(
    given->>'kind' = 'edge', given->>'id', nextval('write_order'), given->>'version',
    given->>'from', given->>'to', given - 'version');
  held jsonb;
  missing uuid;
BEGIN
  IF is_erased(plain.id, plain.is_edge) OR is_erased(plain.from_id, false)
    OR is_erased(plain.to_id, false)
  THEN
    RETURN outcome('erased', plain.id);
  END IF;

  SELECT record INTO held FROM graph_records WHERE id = plain.id AND is_edge = plain.is_edge;
  IF FOUND THEN
    UPDATE graph_records SET version = plain.version, record = plain.record
    WHERE id = plain.id AND is_edge = plain.is_edge AND version <= plain.version;
    RETURN update_outcome(plain.id, FOUND AND held <> plain.record);
  END IF;

  IF plain.is_edge THEN
    SELECT node INTO missing FROM unnest(ARRAY[plain.from_id, plain.to_id]) node
    WHERE (SELECT id FROM directory WHERE id = node) IS NULL;
    IF FOUND THEN
      PERFORM fail('NODE_NOT_FOUND', format(
        'The edge %s ends at %s, which is not here.', hex(plain.id), hex(missing)));
    END IF;
  ELSE
    INSERT INTO directory VALUES (plain.id, 'Plain', NULL) ON CONFLICT DO NOTHING;
    IF NOT FOUND THEN
      RETURN outcome('unchanged', plain.id);
    END IF;
  END IF;
  INSERT INTO graph_records SELECT (plain).*;
  RETURN outcome('added', plain.id);
END $$;
`;

/** A statement that deletes edges, and leaves a tombstone for each. */
function removeEdges(table: string, condition: string): string {
  return `WITH removed AS (DELETE FROM ${table} WHERE ${condition} RETURNING id)
    INSERT INTO tombstones (is_edge, id) SELECT true, id FROM removed ON CONFLICT DO NOTHING;`;
}

const REMOVALS = `
CREATE FUNCTION leave_tombstone(edge boolean, gone uuid, hash uuid) RETURNS void
LANGUAGE plpgsql AS $$
BEGIN
  INSERT INTO tombstones (is_edge, id, key_hash) VALUES (edge, gone, hash)
  ON CONFLICT (id, is_edge) DO UPDATE SET key_hash = hash
  WHERE tombstones.key_hash IS NULL AND hash IS NOT NULL;
END $$;

-- What the removal of any node takes, besides the rows in its scope. Gives the node's place.
CREATE FUNCTION unlist_node(gone uuid, hash uuid) RETURNS directory LANGUAGE plpgsql AS $$
DECLARE
  place directory;
BEGIN
  DELETE FROM directory WHERE id = gone RETURNING * INTO place;
  DELETE FROM graph_records WHERE id = gone AND NOT is_edge;
  ${removeEdges("graph_records", "from_id = gone OR to_id = gone")}
  PERFORM leave_tombstone(false, gone, hash);
  RETURN place;
END $$;

CREATE FUNCTION erase_node(gone uuid, hash uuid) RETURNS integer LANGUAGE plpgsql AS $$
DECLARE
  memory memories := find_memory(gone);
  place directory := unlist_node(gone, coalesce(memory.key_hash, hash));
BEGIN
  IF place.kind = 'Memory' THEN
    DELETE FROM memories WHERE scope_id = place.scope_id AND id = gone;
    DELETE FROM vectors WHERE scope_id = place.scope_id AND sequence = memory.sequence;
    ${removeEdges("links", "source_id = gone OR target_id = gone")}
    PERFORM unindex_names(memory);
  ELSE
    DELETE FROM entries WHERE scope_id = place.scope_id AND id = gone;
  END IF;
  RETURN (place.id IS NOT NULL)::integer;
END $$;

CREATE FUNCTION erase_edge(gone uuid) RETURNS integer LANGUAGE plpgsql AS $$
BEGIN
  PERFORM leave_tombstone(true, gone, NULL);
  DELETE FROM links WHERE id = gone;
  IF NOT FOUND THEN
    DELETE FROM graph_records WHERE id = gone AND is_edge;
  END IF;
  RETURN FOUND::integer;
END $$;

CREATE FUNCTION erase_scope(home uuid) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
  erased bigint;
BEGIN
  PERFORM unlist_node(id, key_hash) FROM memories WHERE scope_id = home;
  PERFORM unlist_node(id, NULL) FROM entries WHERE scope_id = home;
  DELETE FROM memories WHERE scope_id = home;
  GET DIAGNOSTICS erased = ROW_COUNT;
  DELETE FROM vectors WHERE scope_id = home;
  DELETE FROM tags WHERE scope_id = home;
  DELETE FROM authors WHERE scope_id = home;
  DELETE FROM entries WHERE scope_id = home;
  ${removeEdges("links", "scope_id = home")}
  ${removeEdges("links", "target_scope_id <> scope_id AND target_scope_id = home")}
  DELETE FROM scopes WHERE scope_id = home;
  RETURN erased;
END $$;

-- DELETE and not TRUNCATE, here and below, so that readers neither wait nor see half of it.
CREATE FUNCTION drop_vectors() RETURNS void LANGUAGE sql AS $$
  DELETE FROM vectors;
  UPDATE memories SET vector_count = 0 WHERE vector_count > 0;
  UPDATE scopes SET vector_count = 0, indexed_dimensions = 0;
  UPDATE locidb_state SET model = NULL, dimensions = NULL;
$$;

CREATE FUNCTION clear_store() RETURNS void LANGUAGE sql AS $$
  DELETE FROM memories;
  DELETE FROM tags;
  DELETE FROM authors;
  DELETE FROM links;
  DELETE FROM entries;
  DELETE FROM directory;
  DELETE FROM graph_records;
  DELETE FROM tombstones;
  DELETE FROM settings;
  DELETE FROM scopes;
  SELECT drop_vectors();
$$;
`;

/** The routines for every change that is not to a memory's own fields. */
export const RECORD_ROUTINES = PUTS + REMOVALS;
