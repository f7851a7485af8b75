import { LociError } from "../errors.js";

/** The most that one call may carry. Sizes are bytes of UTF-8. */
export const LIMITS = {
  textBytes: 1024 * 1024,
  recordBytes: 64 * 1024 * 1024,
  queryBytes: 64 * 1024,
  nesting: 32,
  dimensions: 8192,
  tags: 256,
  topK: 10_000,
} as const;

/** A `LIMIT_EXCEEDED` error. */
export function overLimit(message: string): LociError {
  return new LociError("LIMIT_EXCEEDED", message);
}

/** Whether a text has more bytes than a limit. Its length alone settles it for most texts. */
export function isLongerThan(text: string, bytes: number): boolean {
  return text.length > bytes || (text.length * 3 > bytes && Buffer.byteLength(text) > bytes);
}

/** Counts the size of one record, and refuses it as soon as it passes the limit. */
export class RecordSize {
  #bytes = 0;

  add(bytes: number): void {
    this.#bytes += bytes;
    if (this.#bytes > LIMITS.recordBytes) {
      throw overLimit("A record holds at most 64 MiB. Keep large data elsewhere, and store a key.");
    }
  }

  addText(text: string): void {
    // The length comes first, so that a huge text is refused without being read.
    this.add(text.length);
    this.add(Buffer.byteLength(text) - text.length);
  }
}
