// The graph's state, which is all in the URL.

import type { SceneRequest } from "../../protocol.js";
import { go, hrefWith, param, route } from "../route.js";

function idsIn(name: string): number[] {
  return route.value.params
    .getAll(name)
    .filter((text) => /^\d{1,9}$/.test(text))
    .map(Number);
}

/** What the URL asks to be drawn. */
export function sceneInUrl(): SceneRequest & { open: number[] } {
  const [[from], [to]] = [idsIn("from"), idsIn("to")];
  return { start: param("start"), tag: param("tag"), open: idsIn("open"), from, to };
}

/** The node that the panel describes, if the URL names one. */
export function chosenInUrl(): number | undefined {
  return idsIn("node")[0];
}

/** Whether a path has its start, and the next node picked is its end. */
export function awaitsPathEnd(): boolean {
  const { from, to } = sceneInUrl();
  return from !== undefined && to === undefined;
}

/** Chooses a node and shows more of its neighbours. */
export function openNode(id: number): void {
  go(hrefWith({ node: id, open: [...sceneInUrl().open, id] }));
}

/** What a click on a node does: it ends a path, or else opens the node, or else only chooses it. */
export function pickNode(id: number, isOpen: boolean): void {
  if (awaitsPathEnd()) go(hrefWith({ to: id, node: id }));
  else if (isOpen) go(hrefWith({ node: id }), { replace: true });
  else openNode(id);
}
