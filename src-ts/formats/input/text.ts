// The one place where bytes become text.

import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import { LociError } from "../../errors.js";
import { parseError } from "../file-errors.js";
import { guessCodePage } from "./code-page.js";
import { headBytes, type Source } from "./source.js";

/** A source with its encoding settled. Byte-order marks are gone; line ends are as they were. */
export interface TextSource {
  label: string;
  name: string;
  encoding: string;
  /** The file does not mark its encoding, and it is not UTF-8. */
  guessed: boolean;
  chunks(): AsyncIterable<string>;
}

/** No line or record may be longer, so that a file without breaks cannot fill the memory. */
export const MAX_RECORD_LENGTH = 64 * 1024 * 1024;

/** Any of the three line ends. */
export const LINE_END: RegExp = /\r\n?|\n/g;

const SAMPLE_BYTES = 64 * 1024;

const MARKS: [hex: string, encoding: string][] = [
  ["fffe0000", "utf-32le"],
  ["0000feff", "utf-32be"],
  ["fffe", "utf-16le"],
  ["feff", "utf-16be"],
];

/** Settles the encoding: a byte-order mark, then the one given, then UTF-8, then a guess. */
export async function asText(source: Source, given?: string): Promise<TextSource> {
  if (given !== undefined && !iconv.encodingExists(given)) {
    throw new LociError(
      "INVALID_ARGUMENT",
      `Unknown encoding "${given}". Give one such as utf-8, windows-1252 or shift_jis.`,
    );
  }
  const { encoding, guessed } = await detect(source, given);
  return {
    label: source.label,
    name: source.name,
    encoding,
    guessed,
    async *chunks() {
      const decoder = iconv.getDecoder(encoding as "utf8");
      for await (const bytes of source.bytes()) yield decoder.write(bytes);
      yield decoder.end() ?? "";
    },
  };
}

async function detect(
  source: Source,
  given: string | undefined,
): Promise<Pick<TextSource, "encoding" | "guessed">> {
  const head = await headBytes(source, 4096);
  const start = head.toString("hex", 0, 4);
  const utf8Marked = start.startsWith("efbbbf");
  const marked = MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  const known = marked ?? (utf8Marked ? undefined : (given ?? unmarkedUtf16(head)));
  if (known) return { encoding: known, guessed: false };
  if (!utf8Marked && isBinary(head)) throw parseError(source.label, "this is not a text file.");

  const fault = await firstNonUtf8(source);
  if (!fault) return { encoding: "utf-8", guessed: false };
  if (utf8Marked && given) return { encoding: "utf-8", guessed: false };
  const place = `${source.label}, line ${fault.line}`;
  return { encoding: await guessCodePage(fault.sample, place, utf8Marked), guessed: true };
}

/** Separators, spaces and line ends put a zero in every other byte, whatever the script. */
function unmarkedUtf16(head: Buffer): string | undefined {
  let even = 0;
  let odd = 0;
  for (let i = 0; i + 1 < head.length; i += 2) {
    if (head[i] === 0) even++;
    if (head[i + 1] === 0) odd++;
  }
  if (Math.max(even, odd) < head.length / 40) return undefined;
  if (odd > even * 8) return "utf-16le";
  return even > odd * 8 ? "utf-16be" : undefined;
}

/** A stray control character does not make a file binary; one in twenty bytes does. */
function isBinary(head: Buffer): boolean {
  const controls = head.filter((byte) => byte < 9 || (byte > 13 && byte < 26)).length;
  return (controls > 2 && controls > head.length / 20) || head.toString("latin1", 0, 5) === "%PDF-";
}

/** Reads the whole file, since its one accent may be on the last line. */
async function firstNonUtf8(source: Source): Promise<{ line: number; sample: Buffer } | null> {
  let line = 1;
  const sample: Buffer[] = [];
  let sampleBytes = 0;
  for await (const piece of wholeCharacters(source.bytes())) {
    if (sample.length === 0) {
      const valid = isUtf8(piece) ? piece.length : piece.toString().indexOf("\ufffd");
      const before = valid === piece.length ? piece.toString("latin1") : piece.toString();
      line += countLineEnds(before.slice(0, valid));
      if (valid === piece.length) continue;
    }
    sample.push(piece);
    sampleBytes += piece.length;
    if (sampleBytes > SAMPLE_BYTES) break;
  }
  return sample.length > 0 ? { line, sample: Buffer.concat(sample) } : null;
}

/** The same bytes, cut so that no piece ends inside a UTF-8 character or a CRLF. */
async function* wholeCharacters(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes = Buffer.concat([rest, chunk]);
    let end = Math.max(0, bytes.length - 1);
    while (end > Math.max(0, bytes.length - 4) && ((bytes[end] as number) & 0xc0) === 0x80) end--;
    if (bytes[end] === 10 && bytes[end - 1] === 13) end--;
    yield bytes.subarray(0, end);
    rest = bytes.subarray(end);
  }
  yield rest;
}

/** How many lines end in the text. */
export function countLineEnds(text: string): number {
  return text.match(LINE_END)?.length ?? 0;
}

/** The first `length` characters, or a few more. */
export async function headText(source: TextSource, length: number): Promise<string> {
  let text = "";
  for await (const chunk of source.chunks()) {
    text += chunk;
    if (text.length >= length) break;
  }
  return text;
}

/** The text with every line end as `\n`, and without the Ctrl-Z that DOS puts last. */
export async function* unixChunks(source: TextSource): AsyncGenerator<string> {
  let held = "";
  for await (const chunk of source.chunks()) {
    const text = held + chunk;
    held = text.endsWith("\r") || text.endsWith("\u001a") ? text.slice(-1) : "";
    yield text.slice(0, text.length - held.length).replace(/\r\n?/g, "\n");
  }
  if (held === "\r") yield "\n";
}

/** The lines of a file, without their ends. */
export async function* lines(source: TextSource): AsyncGenerator<string> {
  let rest = "";
  for await (const chunk of unixChunks(source)) {
    const parts = chunk.split("\n");
    parts[0] = rest + parts[0];
    rest = parts.pop() ?? "";
    yield* parts;
    if (rest.length > MAX_RECORD_LENGTH) throw recordTooLong(source.label);
  }
  if (rest) yield rest;
}

/** The error for a line or a record past `MAX_RECORD_LENGTH`. */
export function recordTooLong(place: string): LociError {
  return new LociError("LIMIT_EXCEEDED", `${place}: a record is longer than 64 MiB. Split it.`);
}
