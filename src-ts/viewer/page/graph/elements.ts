// A scene as Cytoscape takes it.

import type { ElementDefinition } from "cytoscape";
import type { Scene } from "../../protocol.js";
import { labelColor } from "../theme.js";

/** The id of the node that stands for the tag that a drawing starts from. */
export const TAG_NODE = "tag";

const LINE_LENGTH = 19;

/** With more named edges than this, only those of the chosen node show their names. */
const NAMED_EDGES = 30;

/** A title on two short lines. Cytoscape would wrap only at spaces, and never stop. */
function captionOf(title: string): string {
  const characters = [...title.replace(/\s+/g, " ").trim()];
  if (characters.length <= LINE_LENGTH) return characters.join("");
  const space = characters.lastIndexOf(" ", LINE_LENGTH);
  const cut = space > LINE_LENGTH / 3 ? space + 1 : LINE_LENGTH;
  const rest = characters.slice(cut);
  const second = rest.slice(0, LINE_LENGTH).join("").trim();
  return `${characters.slice(0, cut).join("").trim()}\n${second}${rest.length > LINE_LENGTH ? "…" : ""}`;
}

function classes(flags: Record<string, boolean>): string[] {
  return Object.keys(flags).filter((name) => flags[name]);
}

/** The nodes and then the edges of a scene, with the classes that `graphStyle` knows. */
export function elementsOf(
  scene: Scene,
  tag: string | undefined,
  chosen: number | undefined,
): ElementDefinition[] {
  const steps = new Map(scene.path?.map((id, step) => [id, step]));
  const hasPath = steps.size > 0;
  const nodes = scene.nodes.map(({ id, title, labels, forgotten }) => ({
    data: { id: String(id), caption: captionOf(title), color: labelColor(labels[0]) },
    classes: classes({
      forgotten,
      opened: id in scene.hidden,
      chosen: id === chosen,
      path: steps.has(id),
      aside: hasPath && !steps.has(id),
    }),
  }));

  const nameAll = scene.edges.filter((edge) => !edge.automatic).length <= NAMED_EDGES;
  const edges = scene.edges.map(({ from, to, label, count, automatic }) => {
    const path = Math.abs(Number(steps.get(from)) - Number(steps.get(to))) === 1;
    const caption = `${captionOf(label).replace("\n", "")}${count > 1 ? ` ×${count}` : ""}`;
    return {
      data: { id: `${from} ${to} ${label}`, source: String(from), target: String(to), caption },
      classes: classes({
        path,
        weak: automatic,
        named: !automatic && (nameAll || from === chosen || to === chosen),
        aside: hasPath && !path,
      }),
    };
  });
  if (tag === undefined || scene.tagged.length === 0) return [...nodes, ...edges];

  const hub = {
    data: { id: TAG_NODE, caption: captionOf(`#${tag}`), color: "ink" },
    classes: classes({ tag: true, opened: true, aside: hasPath }),
  };
  const spokes = scene.tagged.map((id) => ({
    data: { id: `${TAG_NODE} ${id}`, source: TAG_NODE, target: String(id) },
    classes: classes({ weak: true, aside: hasPath }),
  }));
  return [hub, ...nodes, ...edges, ...spokes];
}
