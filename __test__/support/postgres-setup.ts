// Vitest's global set-up for the one PostgreSQL server of a run. It starts the server only when a
// test asks, by leaving a file in a folder that both know, and answers with another file.

import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { replaceFile } from "../../scripts/lib/step.mjs";
import { type PostgresServer, startPostgres } from "../../scripts/postgres/server.mjs";

declare module "vitest" {
  interface ProvidedContext {
    postgresMailbox: string;
  }
}

/** Watches for the request, and gives the teardown. */
export default function setup(project: TestProject): () => Promise<void> {
  const mailbox = mkdtempSync(join(tmpdir(), "loci-test-"));
  project.provide("postgresMailbox", mailbox);

  let started: Promise<PostgresServer> | undefined;
  const watcher = setInterval(() => {
    if (started || !existsSync(join(mailbox, "request"))) return;
    started = startPostgres({ fsync: "off", max_connections: "300" });
    started
      .then(
        ({ url }) => ({ url }),
        (error) => ({ error: String(error) }),
      )
      .then((answer) => replaceFile(join(mailbox, "answer"), JSON.stringify(answer)));
  }, 50).unref();

  return async () => {
    clearInterval(watcher);
    await (await started?.catch(() => undefined))?.stop();
    rmSync(mailbox, { recursive: true, force: true });
  };
}
