// `loci convert` with a server on either side. The records pass through a temporary file, which
// holds them still however the source is being written, and whatever its format.

import { tmpdir } from "node:os";
import { join } from "node:path";
import { convertFile } from "../../graph/files/copy.js";
import { displayPath } from "../../graph/files/input.js";
import { checkOutput, type Destination } from "../../graph/files/output.js";
import { invalid } from "../../options.js";
import { removeScratch, scratchFolder } from "../../scratch.js";
import { copyStore } from "../../store/copy.js";
import { holdsNoRecords } from "../../store/empty.js";
import type { MemoryStore } from "../../store/memory-store.js";
import { isPostgresUrl, openStore } from "../../store/open.js";
import { withProgress } from "../progress.js";

type Report = ReturnType<typeof convertFile>;

/** Names the source of a copy that has not finished, so that it alone may be run again. */
const UNFINISHED = "convert";

/** Copies a file to a server, a server to a file, or one server to another. */
export async function convertWithServer(input: string, destination: Destination): Promise<Report> {
  const { output } = destination;
  if (!isPostgresUrl(output)) checkOutput(destination, []);
  const folder = scratchFolder(join(tmpdir(), "loci-convert-"));
  try {
    const snapshot = join(folder, "snapshot.loci");
    const source = await takeSnapshot(input, snapshot);
    if (!isPostgresUrl(output)) return { ...convertFile(snapshot, destination), source };
    return await withStore(snapshot, "read", (file) =>
      withStore(output, "write", (server) => fillServer(server, file, source)),
    );
  } finally {
    removeScratch(folder);
  }
}

/** Gives the input's name, as a report shows it. */
async function takeSnapshot(input: string, snapshot: string): Promise<string> {
  if (!isPostgresUrl(input)) {
    convertFile(input, { output: snapshot });
    return displayPath(input);
  }
  return withStore(input, "read", async (server) => {
    await server.backup(snapshot);
    return (await server.info()).location;
  });
}

async function fillServer(server: MemoryStore, file: MemoryStore, source: string): Promise<Report> {
  const { location, settings } = await server.info();
  if (settings[UNFINISHED] !== source && !(await isEmpty(server))) {
    throw invalid(
      `${location} is not empty, and convert never overwrites a server. Merge with loci sync, ` +
        "or name a new store with ?schema=NAME.",
    );
  }
  const mark = (value: string | null): Promise<unknown> =>
    server.write([{ op: "setting", name: UNFINISHED, value }], { now: Date.now(), model: null });
  await mark(source);
  const counts = await withProgress((progress) => copyStore(file, server, progress("Copying")));
  await mark(null);
  return {
    source,
    output: location,
    node_count: counts.memories + counts.entries + counts.plainNodes,
    edge_count: counts.links + counts.plainEdges,
  };
}

async function isEmpty(store: MemoryStore): Promise<boolean> {
  return (await holdsNoRecords(store)) && (await store.tombstones({ limit: 1 })).items.length === 0;
}

async function withStore<Result>(
  location: string,
  use: "read" | "write",
  work: (store: MemoryStore) => Promise<Result>,
): Promise<Result> {
  const store = await openStore(location, {
    readOnly: use === "read",
    create: use === "write",
    exclusive: false,
    busyTimeoutMs: 5000,
    durability: "full",
  });
  return work(store).finally(() => store.close());
}
