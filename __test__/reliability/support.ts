// Other processes and threads on one file. They run the built package, as a user's would.

import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import type { LociDB } from "../../src-ts/index.js";

export interface Child {
  process: ChildProcess;
  /** What it prints, a line at a time. */
  lines: AsyncIterableIterator<string>;
  nextLine(): Promise<string>;
  /** Gives its exit status, which is null after a signal. */
  ended: Promise<number | null>;
}

export function childScript(name: string): string {
  return fileURLToPath(new URL(`children/${name}.mjs`, import.meta.url));
}

/** Starts a script of `children/`, through `wrapper` if one is given. It is killed when the test ends. */
export function startChild(name: string, args: (string | number)[], wrapper: string[] = []): Child {
  const [command = "", ...rest] = [...wrapper, process.execPath, "--expose-gc", childScript(name)];
  const child = spawn(command, [...rest, ...args.map(String)], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    process: child,
    lines,
    nextLine: async () => (await lines.next()).value,
    ended: once(child, "close").then(([status]) => status),
  };
}

/** Runs a script to its end, and gives the JSON of its next line. */
export async function resultOf(child: Child) {
  const line = await child.nextLine();
  expect(await child.ended).toBe(0);
  return JSON.parse(line);
}

export async function expectSound(db: LociDB): Promise<void> {
  expect(await db.check()).toEqual({ ok: true, problems: [] });
}

/** Every memory's text, in the order of writing. */
export async function textsIn(db: LociDB): Promise<string[]> {
  const nodes = db.graph.nodes().label("Memory").fetch();
  return nodes.map((node) => String(node.properties.content));
}
