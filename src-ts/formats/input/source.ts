import { createReadStream, createWriteStream } from "node:fs";
import { extname } from "node:path";
import { pipeline } from "node:stream/promises";
import { fileError } from "../file-errors.js";
import type { Workspace } from "./workspace.js";

/** One file to import, wherever it lies. It can be read any number of times. */
export interface Source {
  /** For messages: the path as it was given, or `archive.zip/entry`. */
  label: string;
  /** Its path within the folder or archive that was given, or else its base name. */
  name: string;
  /** Where the file itself is, unless it is packed in another. */
  path?: string;
  bytes(): AsyncIterable<Buffer>;
}

/** A source whose failures are coded and name it, and which stops when the import is aborted. */
export function defineSource(
  where: Omit<Source, "bytes">,
  workspace: Workspace,
  open: () => AsyncIterable<Buffer>,
): Source {
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* open();
    } catch (cause) {
      throw fileError("read", where.label, cause);
    }
  }
  return {
    ...where,
    async *bytes() {
      for await (const chunk of chunks()) {
        workspace.signal?.throwIfAborted();
        yield chunk;
      }
    },
  };
}

/** A file on disk. */
export function fileSource(where: Required<Omit<Source, "bytes">>, workspace: Workspace): Source {
  return defineSource(where, workspace, () => createReadStream(where.path));
}

/** Copies bytes that can be read only once, or only in order, to a temporary file. */
export async function spool(
  bytes: AsyncIterable<Uint8Array | string>,
  label: string,
  workspace: Workspace,
): Promise<string> {
  try {
    const path = workspace.newPath();
    await pipeline(bytes, createWriteStream(path), { signal: workspace.signal });
    return path;
  } catch (cause) {
    throw fileError("read", label, cause);
  }
}

/** The first `length` bytes, or all of a shorter file. */
export async function headBytes(source: Source, length: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let total = 0;
  for await (const chunk of source.bytes()) {
    chunks.push(chunk);
    total += chunk.length;
    if (total >= length) break;
  }
  return Buffer.concat(chunks, Math.min(total, length));
}

/** In lower case, without the dot. */
export function extensionOf(source: Pick<Source, "name">): string {
  return extname(source.name).slice(1).toLowerCase();
}
