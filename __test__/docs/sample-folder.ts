// The files that the manual's examples speak of.

import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { Graph, LociDB } from "../../src-ts/index.js";
import { fixture } from "../formats/support.js";

/** Fills an empty folder with them. */
export async function fillSampleFolder(folder: string): Promise<void> {
  const at = (name: string): string => join(folder, name);
  const conversations = readFileSync(fixture("imports/chatgpt.json"));
  writeFileSync(at("chatgpt-export.zip"), zipSync({ "conversations.json": conversations }));
  writeFileSync(at("tickets.csv"), "Summary,Body\nSlow login,The login page takes ten seconds\n");
  writeFileSync(at("dump.json"), '[{ "text": "The ferry leaves at noon" }]');
  writeFileSync(at("team.liel"), gunzipSync(readFileSync(fixture("liel/vacuumed.liel.gz"))));
  cpSync(fixture("imports/notes"), at("notes"), { recursive: true });
  cpSync(fixture("locidb-python/memory.loci"), at("old/memory.loci"));

  for (const name of ["memory", "laptop", "desktop"]) {
    await using db = await LociDB.open(at(`${name}.loci`), { embedder: null });
    await db.memorize(`Our servers run beside the ${name}`, { scope: "project:atlas" });
  }
  for (const name of ["main", "branch"]) {
    const graph = Graph.open(at(`${name}.loci`));
    for (const path of ["README.md", `${name}.md`]) graph.recordFile(path);
    graph.close();
  }
}
