import { LociError } from "../../index.js";
import type { Reads } from "../protocol.js";
import { conflicts } from "./conflicts.js";
import { EDITS } from "./edits.js";
import { connections, find, labels, node, nodes, otherNodeCount, sources } from "./graph.js";
import type { Handler, Handlers } from "./handler.js";
import { days, facet, health, memory, persona, traces } from "./memory.js";
import { scene } from "./scene.js";
import { memories } from "./search.js";

const READS: Handlers<Reads> = {
  revision: async (subject) => (await subject.describe()).revision,
  async overview(subject) {
    const { name, location, sizeBytes } = await subject.describe();
    const memoryCount = subject.db && (await subject.db.count()).total;
    const nodeCount = subject.graph && otherNodeCount(subject);
    return { name, location, sizeBytes, readOnly: subject.readOnly, memoryCount, nodeCount };
  },
  memories,
  facet,
  memory,
  traces,
  days,
  health,
  conflicts,
  persona,
  labels,
  nodes,
  node,
  connections,
  sources,
  find,
  scene,
};

function unlessReadOnly(edit: Handler): Handler {
  return (subject, input, signal) => {
    if (subject.readOnly) throw new LociError("READ_ONLY", "This viewer is read-only.");
    return edit(subject, input, signal);
  };
}

const CALLS = new Map<string, Handler>([
  ...Object.entries(READS),
  ...Object.entries(EDITS).map(([name, edit]) => [name, unlessReadOnly(edit)] as const),
]);

/** The call of this name, if there is one. */
export function findCall(name: string): Handler | undefined {
  return CALLS.get(name);
}
