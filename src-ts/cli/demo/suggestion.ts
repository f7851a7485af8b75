// The demo's list of things to explore: the graph's own, or one that a local model has phrased.

import type { Walk } from "./walk.js";

const OLLAMA_PORT = "11434";
const DEFAULT_MODEL = "llama3.2";
const TIMEOUT_MS = 4000;

/** What to explore, and where the list came from. */
export interface Suggestion {
  text: string;
  source: string;
}

/** Asks Ollama if `LOCI_DEMO_LLM` is 1. On any failure, the graph's list stands. */
export async function suggest(walk: Walk, env: NodeJS.ProcessEnv): Promise<Suggestion> {
  const text = walk.ranked.join(", ");
  if (env.LOCI_DEMO_LLM !== "1") {
    return { text, source: "the graph; with LOCI_DEMO_LLM=1, a local Ollama phrases it" };
  }
  const model = env.OLLAMA_MODEL || DEFAULT_MODEL;
  try {
    return { text: await ask(chatUrl(env.OLLAMA_HOST), model, walk), source: `Ollama, ${model}` };
  } catch (error) {
    return { text, source: `the graph, since Ollama failed: ${(error as Error).message}` };
  }
}

/** Reads `OLLAMA_HOST` as Ollama does: the scheme and the port may be left out. */
export function chatUrl(host: string | undefined): string {
  const given = host?.trim() || "127.0.0.1";
  const hasScheme = given.includes("://");
  const url = new URL(hasScheme ? given : `http://${given}`);
  if (!hasScheme && !/:\d+(\/|$)/.test(given)) url.port = OLLAMA_PORT;
  return `${url.href.replace(/\/$/, "")}/api/chat`;
}

async function ask(url: string, model: string, walk: Walk): Promise<string> {
  const content = [
    `The user said: ${walk.remark}`,
    `You remember: ${walk.context.join(" ")} Related topics: ${walk.ranked.join(", ")}.`,
    "Suggest three topics to follow up with, on one line, with commas between and nothing else.",
  ].join("\n");
  const response = await fetch(url, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ model, messages: [{ role: "user", content }], stream: false }),
    signal: AbortSignal.timeout(TIMEOUT_MS),
  });
  if (!response.ok) throw new Error(`status ${response.status}`);
  const reply = (await response.json()) as { message?: { content?: unknown } } | null;
  const text = reply?.message?.content;
  const line = typeof text === "string" ? text.trim().split("\n")[0]?.trim() : "";
  if (!line) throw new Error("an empty reply");
  return line;
}
