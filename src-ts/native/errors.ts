import { LociError, type LociErrorCode } from "../errors.js";

/** The engine words its messages to fit inside a sentence. */
export function engineError(code: LociErrorCode, message: string): LociError {
  const sentence = message.replace(/^\p{Ll}(?![\w.-]*[:/\\])/u, (first) => first.toUpperCase());
  return new LociError(code, /[.?]$/.test(sentence) ? sentence : `${sentence}.`);
}

/** Makes a synchronous call into the addon, and turns what it throws into a `LociError`. */
export function callNative<Result>(call: () => Result): Result {
  try {
    return call();
  } catch (cause) {
    if (!(cause instanceof Error) || cause instanceof LociError) throw cause;
    const code = "code" in cause ? String(cause.code) : "";
    // Our codes are in capitals; N-API's own, such as "StringExpected", are not.
    if (/^[A-Z_]+$/.test(code)) throw engineError(code as LociErrorCode, cause.message);
    throw new LociError("INTERNAL", `The addon refused a call: ${cause.message}`, { cause });
  }
}
