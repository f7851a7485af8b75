// A write of any size, handed over and read back in slices so that the event loop keeps turning.

import { setImmediate as nextTurn } from "node:timers/promises";
import type { Change, Outcome, WriteContext } from "../changes.js";
import type { Connection } from "./connection.js";
import { packVectors } from "./vectors.js";

const SLICE_CHANGES = 512;
/** Characters of content and values of vectors. */
const SLICE_WEIGHT = 1 << 19;

/** Needs the connection's turn. */
export async function writeChanges(
  connection: Connection,
  changes: readonly Change[],
  context: WriteContext,
): Promise<Outcome[]> {
  try {
    for (let next = 0; next < changes.length; ) {
      if (next > 0) await nextTurn();
      next = stageSlice(connection, changes, next);
    }
  } catch (error) {
    connection.handle.unstage();
    throw error;
  }
  const outcomes: Outcome[] = [];
  for (const part of (await connection.send("write", context)).parts) {
    if (outcomes.length > 0) await nextTurn();
    outcomes.push(...(JSON.parse(part) as Outcome[]));
  }
  return outcomes;
}

/** Returns where the next slice starts. */
function stageSlice(connection: Connection, changes: readonly Change[], start: number): number {
  const slice: object[] = [];
  const owners: Float32Array[][] = [];
  let weight = 0;
  for (const change of changes.slice(start, start + SLICE_CHANGES)) {
    if (weight >= SLICE_WEIGHT) break;
    if (change.op === "add" || change.op === "setVectors") {
      owners.push(change.vectors);
      for (const vector of change.vectors) weight += vector.length;
      if (change.op === "add") weight += change.memory.content.length;
      slice.push({ [change.op]: { ...change, vectors: undefined } });
    } else {
      slice.push({ [change.op]: change });
    }
  }
  connection.handle.stage(JSON.stringify(slice), packVectors(owners));
  return start + slice.length;
}
