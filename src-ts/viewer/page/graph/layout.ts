// Places nodes so that their distances on the canvas follow those along the edges (stress, lowered a
// pair at a time), which tangles far less than springs alone. Then it pushes captions apart.

import { forceCollide, forceSimulation } from "d3-force";

/** A place on the canvas. */
export interface Point {
  x: number;
  y: number;
}

/** An edge, as far as layout cares. A weak one has no name to make room for. */
export interface Spring {
  source: string;
  target: string;
  weak: boolean;
}

const EDGE_LENGTH = 124;
const WEAK_EDGE = 0.85;
const ROUNDS = 40;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

/** A node with its caption is wider than tall, so circles are packed and then stretched. */
const STRETCH = 1.3;
const RADIUS = 48;

/**
 * Gives each node a place. Those in `known` start where they are and the rest beside a neighbour, so
 * that a drawing grows without being shuffled. The same input gives the same places.
 */
export function layOut(
  ids: string[],
  springs: Spring[],
  known: ReadonlyMap<string, Point>,
): Map<string, Point> {
  const anchors = new Map<string, Point>();
  for (const { source, target } of springs) {
    const [from, to] = [known.get(source), known.get(target)];
    if (from) anchors.set(target, from);
    if (to) anchors.set(source, to);
  }
  const bodies = ids.map((id, index) => {
    const { x, y } = known.get(id) ?? anchors.get(id) ?? { x: 0, y: 0 };
    const [away, angle] = [known.has(id) ? 0 : 20 + index, GOLDEN_ANGLE * index];
    return { id, x: x / STRETCH + away * Math.cos(angle), y: y + away * Math.sin(angle) };
  });

  lowerStress(bodies, hopsBetween(ids, springs), known.size > 0 ? 6 : 100);
  forceSimulation(bodies).force("clear", forceCollide(RADIUS).iterations(2)).stop().tick(80);
  return new Map(bodies.map(({ id, x, y }) => [id, { x: x * STRETCH, y }]));
}

/** The length of the shortest way between each two nodes, as a square matrix. */
function hopsBetween(ids: string[], springs: Spring[]): Float32Array {
  const count = ids.length;
  const indexes = new Map(ids.map((id, index) => [id, index]));
  const hops = new Float32Array(count * count).fill(Number.POSITIVE_INFINITY);
  const shorten = (cell: number, length: number): void => {
    if (length < (hops[cell] as number)) hops[cell] = length;
  };
  for (const { source, target, weak } of springs) {
    const [a, b] = [indexes.get(source) as number, indexes.get(target) as number];
    shorten(a * count + b, weak ? WEAK_EDGE : 1);
    shorten(b * count + a, weak ? WEAK_EDGE : 1);
  }
  for (let via = 0; via < count; via++) {
    for (let a = 0; a < count; a++) {
      const first = hops[a * count + via] as number;
      for (let b = 0; b < count; b++) {
        shorten(a * count + b, first + (hops[via * count + b] as number));
      }
    }
  }
  // Long ways are shortened, so that a chain curls up and the drawing needs less zooming out.
  const unjoined = 0.8 + Math.sqrt(count) / 3;
  return hops.map((length) => (Number.isFinite(length) ? length ** 0.8 : unjoined));
}

/** Moves each pair toward its distance, in steps that shrink from `boldness` to nearly nothing. */
function lowerStress(points: Point[], hops: Float32Array, boldness: number): void {
  const count = points.length;
  const cells = count * count;
  for (let round = 0; round < ROUNDS; round++) {
    const step = boldness * (0.02 / boldness) ** (round / (ROUNDS - 1));
    // A stride that shares no factor with the count visits every cell, in a scattered order.
    const stride = count * (round * 7 + 3) + 1;
    for (let turn = 0, cell = round % cells; turn < cells; turn++, cell = (cell + stride) % cells) {
      const [a, b] = [points[Math.floor(cell / count)] as Point, points[cell % count] as Point];
      if (a === b) continue;
      const wanted = hops[cell] as number;
      const [dx, dy] = [a.x - b.x, a.y - b.y];
      const distance = Math.sqrt(dx * dx + dy * dy) || 1;
      const move = (Math.min(step / wanted ** 2, 1) * (1 - (wanted * EDGE_LENGTH) / distance)) / 2;
      a.x -= move * dx;
      a.y -= move * dy;
      b.x += move * dx;
      b.y += move * dy;
    }
  }
}
