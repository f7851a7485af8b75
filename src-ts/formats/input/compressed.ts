// Zip archives and gzip files, read in place and never past the limit on inflation.

import { stat } from "node:fs/promises";
import { pipeline } from "node:stream";
import * as zlib from "node:zlib";
import { LociError } from "../../errors.js";
import { fileError } from "../file-errors.js";
import { defineSource, type Source } from "./source.js";
import type { Workspace } from "./workspace.js";

/** Chat exports shrink about tenfold, and a bomb about a thousandfold. */
const MAX_RATIO = 200;
const ALWAYS_ALLOWED_BYTES = 64 * 1024 * 1024;

function checkInflation(label: string, packedBytes: number, inflatedBytes: number): void {
  if (inflatedBytes <= Math.max(ALWAYS_ALLOWED_BYTES, packedBytes * MAX_RATIO)) return;
  throw new LociError(
    "LIMIT_EXCEEDED",
    `${label} inflates past the limit: to over 64 MiB and over ${MAX_RATIO} times its own size. ` +
      "If you trust it, unpack it and import the result.",
  );
}

/** What a gzip file holds. */
export function gunzipped(source: Source, workspace: Workspace): Source {
  const where = { label: source.label, name: source.name.replace(/\.gz$/i, "") };
  return defineSource(where, workspace, async function* () {
    const gunzip = zlib.createGunzip({ chunkSize: 64 * 1024 });
    let inflatedBytes = 0;
    // A failure destroys `gunzip`, so it surfaces in the loop.
    for await (const chunk of pipeline(source.bytes(), gunzip, () => {})) {
      inflatedBytes += chunk.length;
      checkInflation(source.label, gunzip.bytesWritten, inflatedBytes);
      yield chunk;
    }
  });
}

/** The files of the zip archive at `path`. Sizes are checked as declared, and as they are read. */
export async function zipEntries(
  path: string,
  label: string,
  workspace: Workspace,
): Promise<Source[]> {
  const { default: yauzl } = await import("yauzl");
  try {
    const zip = await yauzl.openPromise(path, { autoClose: false });
    workspace.onClose(() => zip.close());
    const { size } = await stat(path);
    const sources: Source[] = [];
    let inflatedBytes = 0;
    for await (const entry of zip.eachEntry()) {
      inflatedBytes += entry.uncompressedSize;
      checkInflation(label, size, inflatedBytes);
      if (entry.fileName.endsWith("/")) continue;
      const where = { label: `${label}/${entry.fileName}`, name: entry.fileName };
      const open = async function* (): AsyncGenerator<Buffer> {
        if (entry.isEncrypted()) throw new Error("it is encrypted, so unpack the archive first");
        yield* withChecksum(await zip.openReadStreamPromise(entry), entry.crc32);
      };
      sources.push(defineSource(where, workspace, open));
    }
    return sources;
  } catch (cause) {
    throw fileError("read", label, cause);
  }
}

/** yauzl leaves the checksum to its caller, and zlib offers it from Node 20.15. */
async function* withChecksum(
  chunks: AsyncIterable<Buffer>,
  expected: number,
): AsyncGenerator<Buffer> {
  if (!zlib.crc32) return yield* chunks;
  let checksum = 0;
  for await (const chunk of chunks) {
    checksum = zlib.crc32(chunk, checksum);
    yield chunk;
  }
  if (checksum !== expected) throw new Error("its checksum is wrong, so the archive is damaged");
}
