// Runs the built `loci view`, as a user would.

import type { ChildProcess } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import type { Calls } from "../../src-ts/viewer/protocol.js";
import { type CliOptions, startLoci } from "../support/cli.js";

/** A running `loci view`. */
export interface Served {
  url: string;
  child: ChildProcess;
  /** Posts a call as the page does. */
  post(name: string, input: unknown): Promise<Response>;
  /** The result of a call that must succeed. */
  ask<Name extends keyof Calls>(
    name: Name,
    input: Parameters<Calls[Name]>[0],
  ): Promise<ReturnType<Calls[Name]>>;
  /** Interrupts it, and gives its exit status. */
  stop(): Promise<number | null>;
}

/** Starts `loci view` with these arguments, for the running test, and waits for its address. */
export async function serve(args: string[], { env, cwd }: CliOptions = {}): Promise<Served> {
  const child = startLoci(["view", ...args], { cwd, env: { BROWSER: "none", ...env } });
  let errors = "";
  child.stderr.on("data", (data) => {
    errors += data;
  });
  const ended = once(child, "close").then(([status]) => status as number | null);
  const stop = (): Promise<number | null> => {
    child.kill("SIGINT");
    return ended;
  };
  onTestFinished(async () => void (await stop()));

  const firstLine = once(createInterface(child.stdout), "line");
  const [url] = await Promise.race([firstLine, ended.then(() => [])]);
  if (url === undefined) throw new Error(`loci view ended: ${errors}`);
  const post: Served["post"] = (name, input) =>
    fetch(new URL(`/api/${name}`, url), {
      method: "POST",
      headers: { Authorization: `Bearer ${new URL(url).searchParams.get("token")}` },
      body: JSON.stringify(input),
    });
  const ask: Served["ask"] = async (name, input) => {
    const response = await post(name, input);
    const body = await response.text();
    if (!response.ok) throw new Error(`${name} failed: ${body}`);
    return JSON.parse(body);
  };
  return { url, child, post, ask, stop };
}
