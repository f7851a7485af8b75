import cytoscape, { type Core, type ElementDefinition } from "cytoscape";
import { Maximize, Minus, Plus } from "lucide-preact";
import type { JSX } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { theme } from "../theme.js";
import { TAG_NODE } from "./elements.js";
import { layOut, type Point } from "./layout.js";
import { graphStyle } from "./style.js";

const PADDING = 72;
const LEGEND_HEIGHT = 64;
const LARGEST_FIT = 1.15;
const MOVE_MS = 350;

interface CanvasProps {
  elements: ElementDefinition[];
  onPick(id: number): void;
}

/** Draws the elements. Those that were there before keep their places, or glide to new ones. */
export function Canvas({ elements, onPick }: CanvasProps): JSX.Element {
  const container = useRef<HTMLDivElement>(null);
  const graph = useRef<Core | null>(null);
  const pick = useRef(onPick);
  pick.current = onPick;

  useLayoutEffect(() => {
    const element = container.current as HTMLDivElement;
    const cy = cytoscape({
      container: element,
      style: graphStyle(),
      minZoom: 0.08,
      maxZoom: 3,
      autounselectify: true,
      boxSelectionEnabled: false,
    });
    cy.on("tap", "node", ({ target }) => target.id() !== TAG_NODE && pick.current(+target.id()));
    cy.on("mouseover mouseout", "node", ({ type }) => {
      element.style.cursor = type === "mouseover" ? "pointer" : "";
    });
    graph.current = cy;
    const unsubscribe = theme.subscribe(() => cy.style(graphStyle()));
    return () => {
      unsubscribe();
      cy.destroy();
    };
  }, []);
  useLayoutEffect(() => show(graph.current as Core, elements), [elements]);

  const zoom = (factor: number): void => {
    const cy = graph.current as Core;
    const renderedPosition = { x: cy.width() / 2, y: cy.height() / 2 };
    cy.zoom({ level: cy.zoom() * factor, renderedPosition });
  };
  const fit = (): void => {
    const cy = graph.current as Core;
    cy.viewport(viewportFor(cy, [...placesOf(cy).values()]));
  };
  return (
    <>
      <div class="canvas" ref={container} role="img" aria-label="A drawing of the listed nodes" />
      <div class="zoom">
        <button type="button" class="icon" aria-label="Zoom in" onClick={() => zoom(1.3)}>
          <Plus />
        </button>
        <button type="button" class="icon" aria-label="Zoom out" onClick={() => zoom(1 / 1.3)}>
          <Minus />
        </button>
        <button type="button" class="icon" aria-label="Fit the drawing" onClick={fit}>
          <Maximize />
        </button>
      </div>
    </>
  );
}

function placesOf(cy: Core): Map<string, Point> {
  return new Map(cy.nodes().map((node) => [node.id(), { ...node.position() }]));
}

function show(cy: Core, elements: ElementDefinition[]): void {
  const wanted = new Set(elements.map(({ data }) => data.id));
  const added = elements.filter(({ data }) => cy.getElementById(data.id as string).empty());
  cy.elements()
    .filter((element) => !wanted.has(element.id()))
    .remove();
  const known = placesOf(cy);
  cy.batch(() => {
    cy.add(structuredClone(added));
    for (const { data, classes = [] } of elements) {
      const element = cy.getElementById(data.id as string);
      element.data({ caption: data.caption, color: data.color }).classes(classes);
    }
  });
  if (cy.nodes().length > known.size) arrange(cy, known);
}

function arrange(cy: Core, known: Map<string, Point>): void {
  const springs = cy.edges().map((edge) => {
    return { source: edge.source().id(), target: edge.target().id(), weak: edge.hasClass("weak") };
  });
  const ids = cy.nodes().map((node) => node.id());
  const places = layOut(ids, springs, known);
  const viewport = viewportFor(cy, [...places.values()]);
  const glides = known.size > 0 && !matchMedia("(prefers-reduced-motion: reduce)").matches;
  const motion = { duration: MOVE_MS, easing: "ease-out-cubic" } as const;

  cy.stop(true).nodes().stop(true);
  for (const node of cy.nodes()) {
    const position = places.get(node.id()) as Point;
    if (glides && known.has(node.id())) node.animate({ position }, motion);
    else node.position(position);
  }
  if (glides) cy.animate(viewport, motion);
  else cy.viewport(viewport);
}

/** The zoom and pan that show all of these places, without blowing a few up. */
function viewportFor(cy: Core, places: Point[]): { zoom: number; pan: Point } {
  const span = (values: number[]) => {
    const [least, most] = [Math.min(...values), Math.max(...values)];
    return { size: most - least + 2 * PADDING, middle: (least + most) / 2 };
  };
  const [x, y] = [span(places.map((it) => it.x)), span(places.map((it) => it.y))];
  const [width, height] = [cy.width(), cy.height() - LEGEND_HEIGHT];
  const zoom = Math.max(Math.min(width / x.size, height / y.size, LARGEST_FIT), cy.minZoom());
  return { zoom, pan: { x: width / 2 - x.middle * zoom, y: height / 2 - y.middle * zoom } };
}
