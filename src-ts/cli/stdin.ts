import { UsageError } from "./failure.js";

/** More than any text that the API takes, even as UTF-16, so that it is the API that refuses. */
const MAX_BYTES = 4 * 1024 * 1024;

/** An argument's text, or standard input's if the argument is `-` or was left out. */
export async function textOrStdin(argument: string | undefined, name: string): Promise<string> {
  if (argument !== undefined && argument !== "-") return argument;
  if (argument === undefined && process.stdin.isTTY) {
    throw new UsageError(`Give the ${name} as an argument, or pipe it in.`);
  }
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of process.stdin) {
    chunks.push(chunk);
    length += chunk.length;
    if (length > MAX_BYTES) return Buffer.concat(chunks).toString("latin1");
  }
  const bytes = Buffer.concat(chunks);
  // PowerShell writes UTF-16.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? "utf-16le" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).trimEnd();
  } catch {
    throw new UsageError('Standard input is not UTF-8 text. Convert it, or use "loci import".');
  }
}
