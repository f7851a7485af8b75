// Named things and their relations, as plain nodes and edges whose ids a repeat finds again.

import { digest } from "../digest.js";
import type { ImportRecord } from "./reader.js";

/** The label of a thing whose type is unknown or reserved. */
const PLAIN_LABEL = "Entity";

/** The labels that the memory layer keeps for itself. */
export const RESERVED_LABELS: ReadonlySet<string> = new Set(["Memory", "Persona", "Trace"]);

/** The nodes and edges of one product's entities, in one scope. */
export class EntityGraph {
  readonly #namespace: unknown[];

  constructor(product: string, scope: string | undefined) {
    this.#namespace = [product, scope ?? null];
  }

  idOf(name: string): string {
    return digest(...this.#namespace, "node", name);
  }

  node(name: string, types: readonly string[]): ImportRecord {
    const labels = new Set(types.map((type) => (RESERVED_LABELS.has(type) ? PLAIN_LABEL : type)));
    const reserved = types.find((type) => RESERVED_LABELS.has(type));
    return {
      kind: "graph",
      record: {
        kind: "node",
        id: this.idOf(name),
        version: 0,
        labels: labels.size > 0 ? [...labels].map((label) => label.toWellFormed()) : [PLAIN_LABEL],
        properties: { name: name.toWellFormed(), ...(reserved && { entityType: reserved }) },
      },
    };
  }

  /** An edge between two ids. */
  edge(from: string, label: string, to: string): ImportRecord {
    const id = digest(from, label, to);
    return {
      kind: "graph",
      record: {
        kind: "edge",
        id,
        version: 0,
        label: label.toWellFormed(),
        from,
        to,
        properties: {},
      },
    };
  }
}
