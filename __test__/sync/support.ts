import type { LociDB } from "../../src-ts/index.js";

const sorted = (items: unknown[]) => items.map((item) => JSON.stringify(item)).sort();

/** All that a user can see of a database through the memory API, apart from access counts. */
export async function contentOf(db: LociDB) {
  const { memories } = await db.list({ includeDeleted: true, includeEmbedding: true, limit: 1e6 });
  const links = await Promise.all(memories.map(({ id }) => db.links(id, { limit: 1e6 })));
  return {
    memories: sorted(memories.map((memory) => ({ ...memory, accessCount: 0, lastAccessed: null }))),
    links: sorted(links.flatMap((page) => page.links)),
    persona: await db.getPersona(),
    traces: sorted(await db.traces({ limit: 1e6 })),
  };
}

/** The plain graph, by content, since ids are each file's own. */
export function graphOf(db: LociDB) {
  const nameOf = (id: number) => db.graph.getNode(id)?.properties;
  const nodes = db.graph.nodes().label("Topic").fetch();
  const edges = db.graph.edges().label("ABOUT").fetch();
  return {
    nodes: sorted(nodes.map(({ properties }) => properties)),
    edges: sorted(edges.map(({ from, to }) => [nameOf(from), nameOf(to)])),
  };
}

export async function liveTexts(db: LociDB): Promise<string[]> {
  return (await db.list({ limit: 1e6 })).memories.map(({ content }) => content).sort();
}
