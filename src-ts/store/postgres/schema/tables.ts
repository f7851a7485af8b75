// The tables of schema version 1. docs/postgresql.md says what each is for.
//
// There are no foreign keys: only the routines write, under a lock on the scope, and `check`
// verifies what such keys would. Text is in the "C" collation, which is code-point order, and is
// indexed only by its hash, because a B-tree refuses long values. Fractions are `numeric`, which
// gives a double back exactly whatever the server's `extra_float_digits`.

/** The tables that are split by the hash of their key's first column. */
const PARTITIONED_TABLES = [
  "scopes",
  "memories",
  "vectors",
  "tags",
  "authors",
  "links",
  "entries",
  "directory",
];

/** Makes the tables in the first schema of the `search_path`. */
export function createTables(partitions: number): string {
  const children = PARTITIONED_TABLES.flatMap((table) =>
    Array.from(
      { length: partitions },
      (_, index) => `
        CREATE TABLE ${table}_${index} PARTITION OF ${table}
          FOR VALUES WITH (MODULUS ${partitions}, REMAINDER ${index})
          -- Room for a new access count beside the old row, so that no index is written.
          ${table === "memories" ? "WITH (fillfactor = 90)" : ""};`,
    ),
  );
  // Statistics would call a scope that is newer than they are empty. The planner then takes any
  // index that starts with the scope to be as good as the right one, and a lookup becomes a scan.
  const withoutStatistics = ["memories", "vectors", "tags", "links", "entries"].map(
    (table) => `ALTER TABLE ${table} ALTER scope_id SET STATISTICS 0;`,
  );
  return [TABLES, ...children, ...withoutStatistics].join("\n");
}

const TABLES = `
CREATE SEQUENCE write_order;

CREATE TABLE locidb_state (
  version integer PRIMARY KEY,
  model text,
  dimensions integer
);
INSERT INTO locidb_state (version) VALUES (0);

CREATE TABLE revisions (
  slot uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  writes bigint NOT NULL DEFAULT 1
);

CREATE TABLE settings (
  name text COLLATE "C" PRIMARY KEY,
  value text NOT NULL
);

CREATE TABLE scopes (
  scope_id uuid PRIMARY KEY,
  -- At least as many as it holds: removals are not subtracted.
  vector_count bigint NOT NULL DEFAULT 0,
  -- Those of its HNSW index, or 0.
  indexed_dimensions integer NOT NULL DEFAULT 0
) PARTITION BY HASH (scope_id);

CREATE TABLE memories (
  scope_id uuid NOT NULL,
  sequence bigint NOT NULL,
  id uuid NOT NULL,
  version bigint NOT NULL,
  stored_at bigint NOT NULL,
  occurred_at bigint NOT NULL,
  access_count bigint NOT NULL,
  summary_level integer NOT NULL,
  word_count integer NOT NULL,
  vector_count integer NOT NULL,
  deleted_at bigint,
  last_accessed bigint,
  key_hash uuid,
  importance numeric NOT NULL,
  -- Each analysed term of the content, with how often it occurs.
  terms jsonb NOT NULL,
  thread text COLLATE "C",
  author text COLLATE "C",
  entities text[] COLLATE "C" NOT NULL,
  type text COLLATE "C" NOT NULL,
  scope text COLLATE "C" NOT NULL,
  key text COLLATE "C",
  metadata jsonb,
  content text COLLATE "C" NOT NULL,
  PRIMARY KEY (scope_id, sequence),
  UNIQUE (scope_id, id)
) PARTITION BY HASH (scope_id);
CREATE INDEX ON memories (scope_id, key_hash) WHERE key_hash IS NOT NULL;
CREATE INDEX ON memories (scope_id, hashtextextended(author, 0)) WHERE author IS NOT NULL;
CREATE INDEX ON memories (sequence);
CREATE INDEX ON memories (stored_at, sequence);
CREATE INDEX ON memories (occurred_at, sequence);

CREATE TABLE vectors (
  scope_id uuid NOT NULL,
  sequence bigint NOT NULL,
  part integer NOT NULL,
  embedding vector NOT NULL,
  -- The vector as it was given, if that was not at unit length.
  original bytea,
  PRIMARY KEY (scope_id, sequence, part)
) PARTITION BY HASH (scope_id);
ALTER TABLE vectors ALTER embedding SET STORAGE MAIN, ALTER original SET STORAGE EXTERNAL;

CREATE TABLE tags (
  scope_id uuid NOT NULL,
  tag_hash bigint NOT NULL,
  sequence bigint NOT NULL,
  PRIMARY KEY (scope_id, tag_hash, sequence)
) PARTITION BY HASH (scope_id);

CREATE TABLE authors (
  scope_id uuid NOT NULL,
  term_hash bigint NOT NULL,
  author_hash bigint NOT NULL,
  PRIMARY KEY (scope_id, term_hash, author_hash)
) PARTITION BY HASH (scope_id);
CREATE INDEX ON authors (term_hash);

CREATE TABLE links (
  scope_id uuid NOT NULL,
  sequence bigint NOT NULL,
  id uuid NOT NULL,
  source_id uuid NOT NULL,
  target_scope_id uuid NOT NULL,
  target_id uuid NOT NULL,
  version bigint NOT NULL,
  stored_at bigint NOT NULL,
  strength numeric NOT NULL,
  relationship text COLLATE "C" NOT NULL,
  properties jsonb,
  PRIMARY KEY (scope_id, sequence)
) PARTITION BY HASH (scope_id);
CREATE INDEX ON links (sequence);
CREATE INDEX ON links (id);
CREATE INDEX ON links (source_id);
CREATE INDEX ON links (target_id);
CREATE INDEX ON links (target_scope_id) WHERE target_scope_id <> scope_id;

CREATE TABLE entries (
  scope_id uuid NOT NULL,
  sequence bigint NOT NULL,
  id uuid NOT NULL,
  stored_at bigint NOT NULL,
  kind text COLLATE "C" NOT NULL,
  scope text COLLATE "C",
  key text COLLATE "C",
  memory_ids text[] COLLATE "C" NOT NULL,
  -- The same ids as an object's keys, which are found by bisection.
  sources jsonb NOT NULL,
  data jsonb NOT NULL,
  PRIMARY KEY (scope_id, kind, stored_at, sequence)
) PARTITION BY HASH (scope_id);
CREATE INDEX ON entries (id, scope_id);
CREATE INDEX ON entries (kind, stored_at, sequence);
CREATE INDEX ON entries USING gin (sources);

CREATE TABLE directory (
  id uuid PRIMARY KEY,
  -- Memory, Persona, Trace, or Plain for a node of the graph alone, which has no scope.
  kind text COLLATE "C" NOT NULL,
  scope_id uuid
) PARTITION BY HASH (id);

CREATE TABLE graph_records (
  is_edge boolean NOT NULL,
  id uuid NOT NULL,
  sequence bigint NOT NULL,
  version bigint NOT NULL,
  from_id uuid,
  to_id uuid,
  record jsonb NOT NULL,
  PRIMARY KEY (id, is_edge)
);
CREATE INDEX ON graph_records ((is_edge::integer), sequence);
CREATE INDEX ON graph_records (from_id);
CREATE INDEX ON graph_records (to_id);

CREATE TABLE tombstones (
  is_edge boolean NOT NULL,
  id uuid NOT NULL,
  sequence bigint NOT NULL UNIQUE DEFAULT nextval('write_order'),
  key_hash uuid,
  PRIMARY KEY (id, is_edge)
);
CREATE INDEX ON tombstones (key_hash) WHERE key_hash IS NOT NULL;
`;
