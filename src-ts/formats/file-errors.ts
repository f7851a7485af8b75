import { LociError } from "../errors.js";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EACCES: "permission is denied",
  EISDIR: "it is a folder",
  ENOTDIR: "a part of the path is not a folder",
};

/** A failure to read or write `path`, as a `LociError`. One that already is stays as it is. */
export function fileError(verb: "read" | "write", path: string, cause: unknown): LociError {
  if (cause instanceof LociError) return cause;
  const { code = "", syscall, message } = cause as NodeJS.ErrnoException;
  const text = `Cannot ${verb} ${path}: ${REASONS[code] ?? message}.`;
  if (code === "ENOSPC" || code === "EDQUOT") return new LociError("DISK_FULL", text, { cause });
  // Without a system call it is a decoder that failed, on what the file holds.
  return new LociError(syscall || verb === "write" ? "IO" : "PARSE", text, { cause });
}

/** A fault that ends the reading of a file, at a place such as `notes.csv, line 3`. */
export function parseError(place: string, message: string, cause?: unknown): LociError {
  return new LociError("PARSE", `${place}: ${message}`, { cause });
}
