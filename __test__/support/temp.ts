import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, onTestFinished } from "vitest";

function makeFolder(cleanUp: (remove: () => void) => void): string {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "loci-test-")));
  cleanUp(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** An empty folder that is removed when the running test ends. Call it inside a test. */
export function tempFolder(): string {
  return makeFolder(onTestFinished);
}

/** A path that does not exist yet, in a `tempFolder` of its own. */
export function tempPath(name = "memory.loci"): string {
  return join(tempFolder(), name);
}

/** An empty folder that lasts for a suite. Call it at the top of a file or of a `describe`. */
export function suiteFolder(): string {
  return makeFolder((remove) => afterAll(() => remove()));
}
