// A store of the size that the viewer must stay quick on.

import { LociDB, type MemorizeItem } from "../../src-ts/index.js";

/** How many memories it has, and how many edges meet at its hub. */
const LARGE = { memories: 100_000, hubEdges: 5000 };

const SUBJECTS = ["invoice", "deploy", "meeting", "backup", "courier", "ferry", "battery"];

/** Writes it, and gives the id of the memory at the hub, which is the oldest. */
export async function writeLarge(path: string): Promise<string> {
  let state = 1;
  const random = (): number => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647 - 0.5;
  };
  const items = Array.from(
    { length: LARGE.memories },
    (_, n): MemorizeItem => ({
      content: `Note ${n} is about the ${SUBJECTS[n % SUBJECTS.length]}`,
      entities: [`topic-${n % 2000}`],
      scope: `team:${n % 20}`,
      occurredAt: new Date(Date.UTC(2023, 0, 1) + n * 600_000),
      embedding: Float32Array.from({ length: 32 }, random),
      autoLink: 0,
    }),
  );
  const db = await LociDB.open(path, { embedder: null, durability: "normal" });
  const [hub = "", ...others] = (await db.memorizeMany(items)).ids;
  const spokes = others.slice(0, LARGE.hubEdges);
  db.graph.addEdges(spokes.map((to) => ({ from: hub, label: "MENTIONS", to })));
  db.graph.addEdge(db.graph.addNode(["Person"], { name: "Ada" }), "WROTE", spokes[0] as string);
  await db.forget(others[7000] as string);
  await db.close();
  return hub;
}
