// What is being viewed: a database with its graph, a server without one, or one of liel's files.

import { statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { Graph, LociDB, LociError } from "../index.js";
import { isPostgresUrl } from "../store/open.js";

/** The parts of the thing viewed. */
export interface Subject {
  readonly readOnly: boolean;
  readonly db: LociDB | null;
  /** The graph as it is now. */
  readonly graph: Graph | null;
  /** `revision` differs after any write, by any process. */
  describe(): Promise<{ name: string; location: string; sizeBytes: number; revision: string }>;
  /** The database with no embedder, for when the given one cannot search it. */
  byKeywords(): Promise<LociDB>;
  close(): Promise<void>;
}

/** Views an open database, and closes it at the end. `location` is what it was opened with. */
export async function databaseSubject(db: LociDB, location: string): Promise<Subject> {
  let withoutEmbedder: LociDB | undefined;
  return {
    readOnly: (await db.info()).readOnly,
    db,
    graph: isPostgresUrl(location) ? null : db.graph,
    async describe() {
      const { location, sizeBytes, revision } = await db.info();
      return { name: basename(location.replace(/\?.*/, "")), location, sizeBytes, revision };
    },
    async byKeywords() {
      if (withoutEmbedder) return withoutEmbedder;
      const opened = await LociDB.open(location, { embedder: null, readOnly: true });
      // Another search may have opened one meanwhile.
      withoutEmbedder ??= opened;
      if (withoutEmbedder !== opened) await opened.close();
      return withoutEmbedder;
    },
    async close() {
      await Promise.all([db.close(), withoutEmbedder?.close()]);
    },
  };
}

/** Views one of liel's files, which is loaded again whenever it has changed. */
export function lielSubject(path: string): Subject {
  const location = resolve(path);
  const stamp = (): string => {
    const stats = statSync(location, { bigint: true, throwIfNoEntry: false });
    return `${stats?.ino}:${stats?.size}:${stats?.mtimeNs}`;
  };
  let revision = stamp();
  let graph = Graph.open(location, { readOnly: true });

  const catchUp = (): void => {
    const current = stamp();
    if (current === revision) return;
    // If this fails, as in the middle of a write, the last good graph stays until the next try.
    const reloaded = Graph.open(location, { readOnly: true });
    graph.close();
    [graph, revision] = [reloaded, current];
  };
  return {
    readOnly: true,
    db: null,
    get graph() {
      return graph;
    },
    async describe() {
      catchUp();
      return { name: basename(location), location, sizeBytes: statSync(location).size, revision };
    },
    byKeywords: () => Promise.reject(noMemories()),
    close: async () => graph.close(),
  };
}

function noMemories(): LociError {
  return new LociError(
    "UNSUPPORTED",
    "This is one of liel's files: it has a graph and no memories.",
  );
}

/** The subject's memories, or `UNSUPPORTED`. */
export function requireDatabase({ db }: Subject): LociDB {
  if (db) return db;
  throw noMemories();
}

/** The subject's graph, or `UNSUPPORTED`. */
export function requireGraph({ graph }: Subject): Graph {
  if (graph) return graph;
  throw new LociError("UNSUPPORTED", "A database on PostgreSQL has no graph to draw.");
}
