import type { FlatEdge, GraphNode } from "../types.js";
import { firstText } from "./titles.js";

// What would end a text, or be read as markup, an entity or a directive.
const SPECIAL = /["|`\p{Cc}\u2028\u2029]|<(?=[a-z/!?])|[#&](?=#?\w+;)|%(?=%)/giu;
// An edge's label stands outside quotes, where brackets are syntax too.
const BRACKETS = /[()[\]{}]/g;

const entity = (character: string): string =>
  character === '"' ? "#quot;" : `#${character.codePointAt(0)};`;

/** A Mermaid flowchart of the nodes and the edges, in the order given. */
export function mermaid(
  nodes: readonly GraphNode[],
  edges: readonly Pick<FlatEdge, "from" | "to" | "label">[],
): string {
  const boxes = nodes.map((node) => `N${node.id}["${caption(node).replace(SPECIAL, entity)}"]`);
  const arrows = edges.map(({ from, to, label }) => {
    return `N${from} -->|${label.replace(SPECIAL, entity).replace(BRACKETS, entity)}| N${to}`;
  });
  const lines = nodes.length === 0 ? ["empty[No nodes found]"] : [...boxes, ...arrows];
  return ["graph LR", ...lines].join("\n    ");
}

function caption({ id, labels, properties }: GraphNode): string {
  const kind = labels.length > 0 ? labels.join("/") : String(id);
  const name = firstText(properties, "name", "title");
  return name === undefined ? kind : `${kind}:${name}`;
}
