import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { tempPath } from "../support/temp.js";
import { dot, REFERENCE } from "./support.js";

const LIBRARY = new URL("../../dist/index.js", import.meta.url).href;

/** Runs `inWorker` on a worker thread of a new process. A crash of the process rejects. */
async function run(inWorker: string, onMessage: string): Promise<string> {
  const path = tempPath("program.mjs");
  writeFileSync(
    path,
    `import { isMainThread, parentPort, Worker } from "node:worker_threads";
    import { bundledEmbedder } from ${JSON.stringify(LIBRARY)};
    if (isMainThread) {
      const worker = new Worker(new URL(import.meta.url));
      worker.on("message", async (message) => { ${onMessage} });
    } else {
      const embedder = bundledEmbedder();
      ${inWorker}
    }`,
  );
  return (await promisify(execFile)(process.execPath, [path])).stdout;
}

const BUSY = `
  await embedder.embed(["load the model"], "query");
  embedder.embed(new Array(500).fill("one of a great many texts to embed"), "document");
  await embedder.embed(["by now the bulk is under way"], "query");
  parentPort.postMessage("busy");`;

it("embeds inside a worker, which then ends by itself", async () => {
  const { text, vector } = REFERENCE[0] ?? {};
  const printed = await run(
    `parentPort.postMessage(await embedder.embed([${JSON.stringify(text)}], "query"));`,
    "console.log(JSON.stringify([...message[0]]));",
  );
  expect(dot(JSON.parse(printed), vector)).toBeGreaterThan(0.999);
});

it.each([
  ["is terminated", 'await worker.terminate(); console.log("alive");'],
  ["is left by an exit", 'console.log("alive"); process.exit(0);'],
])("does not abort the process when a worker %s in the middle of a batch", async (_, stop) => {
  expect(await run(BUSY, stop)).toBe("alive\n");
});
