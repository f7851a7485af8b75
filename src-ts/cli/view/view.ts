import { once } from "node:events";
import { isLielFile } from "../../graph/open.js";
import { startViewer } from "../../viewer/server.js";
import { databaseSubject, lielSubject, type Subject } from "../../viewer/subject.js";
import { openDatabase } from "../database.js";
import { withInterrupt } from "../interrupt.js";
import type { GlobalOptions } from "../program.js";
import { errorColors, oneLine, report } from "../terminal.js";
import { openBrowser } from "./browser.js";

interface ViewOptions extends GlobalOptions {
  readOnly?: boolean;
  open: boolean;
  port?: number;
}

/** `loci view`: serves until it is interrupted. */
export async function view(file: string | undefined, options: ViewOptions): Promise<void> {
  const subject = await openSubject({ ...options, db: file ?? options.db });
  try {
    const { name } = await subject.describe();
    const viewer = await startViewer(subject, options.port ?? 0);
    const what = `${oneLine(name)}${subject.readOnly ? ", read-only" : ""}`;
    await withInterrupt(async (signal) => {
      process.stderr.write(errorColors.dim(`Viewing ${what}. Press Ctrl-C to stop.\n`));
      report(options, { url: viewer.url }, ({ url }) => url);
      if (options.open) openBrowser(viewer.url);
      await once(signal, "abort");
    });
    await viewer.close();
  } finally {
    await subject.close();
  }
}

async function openSubject(options: ViewOptions): Promise<Subject> {
  if (isLielFile(options.db)) return lielSubject(options.db);
  // "touch" opens a write-protected file read-only, where "write" would fail.
  const db = await openDatabase(options, options.readOnly ? "read" : "touch");
  return databaseSubject(db, options.db);
}
