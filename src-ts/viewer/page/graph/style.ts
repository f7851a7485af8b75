import type { NodeSingular, StylesheetJson } from "cytoscape";
import { themeColor } from "../theme.js";

/** How nodes and edges look in the present theme. A canvas cannot read the style sheet itself. */
export function graphStyle(): StylesheetJson {
  const colors = new Map<string, string>();
  const color = (name: string): string =>
    colors.get(name) ?? (colors.set(name, themeColor(name)).get(name) as string);
  const ownColor = (node: NodeSingular): string => color(node.data("color"));
  const text = {
    "font-family": "Inter, system-ui, sans-serif",
    "text-outline-color": color("page"),
    "text-outline-width": 2.5,
    "min-zoomed-font-size": 5,
  };
  const stroke = (name: string) => ({
    "line-color": color(name),
    "target-arrow-color": color(name),
  });
  return [
    {
      selector: "node",
      style: {
        ...text,
        width: 18,
        height: 18,
        "background-color": ownColor,
        "outline-color": ownColor,
        label: "data(caption)",
        color: color("ink"),
        "font-size": 11.5,
        "line-height": 1.2,
        "text-valign": "bottom",
        "text-margin-y": 6,
        "text-wrap": "wrap",
        "text-events": "yes",
        "overlay-opacity": 0,
      },
    },
    { selector: "node.opened", style: { width: 26, height: 26, "font-weight": 600 } },
    { selector: "node.tag", style: { shape: "round-rectangle" } },
    {
      selector: "node.forgotten",
      style: {
        "background-color": color("page"),
        "border-color": ownColor,
        "border-width": 2,
        color: color("muted"),
      },
    },
    {
      selector: "node.chosen, node.path",
      style: { "outline-width": 6, "outline-opacity": 0.25, "text-margin-y": 9 },
    },
    {
      selector: "edge",
      style: {
        ...text,
        ...stroke("faint"),
        width: 1.2,
        "curve-style": "bezier",
        "target-arrow-shape": "triangle",
        "arrow-scale": 0.75,
        color: color("muted"),
        "font-size": 8.5,
        "text-background-color": color("page"),
        "text-background-opacity": 1,
        "text-rotation": "autorotate",
        events: "no",
      },
    },
    {
      selector: "edge.weak",
      style: { width: 1, "line-opacity": 0.55, "target-arrow-shape": "none" },
    },
    { selector: "edge.named", style: { label: "data(caption)" } },
    { selector: ".aside", style: { opacity: 0.3 } },
    {
      selector: "edge.path",
      style: {
        ...stroke("accent"),
        width: 3,
        "line-opacity": 1,
        label: "data(caption)",
        color: color("accent"),
        "font-size": 10,
      },
    },
  ];
}
