// The peak memory of `loci import` on a large ChatGPT export, without a model.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { appendFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { describeMachine, printTable } from "./lib/report.js";
import { timed } from "./lib/timing.js";
import { readGlosses } from "./lib/wordnet.js";
import { COMMAND, scratchFolder } from "./lib/workspace.js";

const MESSAGES_EACH = 40;
const PRINT_PEAK = 'process.on("exit", () => console.error(process.resourceUsage().maxRSS))';
const megabytes = Number(process.argv[2] ?? 1000);
const glosses = readGlosses();
const folder = scratchFolder();
const source = join(folder, "conversations.json");

let messages = 0;
let nextGloss = 0;
appendFileSync(source, `[${JSON.stringify(conversation())}`);
while (statSync(source).size < megabytes * 1e6) {
  appendFileSync(source, `,${JSON.stringify(conversation())}`);
}
appendFileSync(source, "]");

console.log(describeMachine());
printTable(
  [`${megabytes} MB, ${messages} messages`, "Peak resident memory, MB", "Seconds"],
  [await measure("Read and checked (`--dry-run`)", "--dry-run"), await measure("Imported")],
);

/** Short questions and long answers, in one branch. */
function conversation(): object {
  const id = `conversation-${messages}`;
  const nodes = Array.from({ length: MESSAGES_EACH }, (_, turn) => {
    const sentences = Array.from(
      { length: turn % 2 ? 30 : 3 },
      () => glosses[nextGloss++ % glosses.length],
    );
    const message = {
      author: { role: turn % 2 ? "assistant" : "user", name: null, metadata: {} },
      create_time: 1_680_000_000 + messages++,
      content: { content_type: "text", parts: [sentences.join(". ")] },
      status: "finished_successfully",
      recipient: "all",
    };
    return [
      `node-${turn}`,
      { id: `node-${turn}`, parent: turn ? `node-${turn - 1}` : null, message },
    ];
  });
  return {
    id,
    title: id,
    current_node: `node-${MESSAGES_EACH - 1}`,
    mapping: Object.fromEntries(nodes),
  };
}

async function measure(name: string, ...flags: string[]): Promise<(string | number)[]> {
  const node = ["--import", `data:text/javascript,${PRINT_PEAK}`, COMMAND];
  const words = [
    "import",
    source,
    "--db",
    join(folder, "chats.loci"),
    "--embedder",
    "none",
    "--json",
  ];
  const { result, ms } = await timed(() =>
    spawnSync(process.execPath, [...node, ...words, ...flags], { encoding: "utf8" }),
  );
  assert.equal(result.status, 0, result.stderr);
  assert.equal(JSON.parse(result.stdout).added, messages);
  return [name, Math.round((Number(result.stderr) * 1024) / 1e6), ms / 1000];
}
