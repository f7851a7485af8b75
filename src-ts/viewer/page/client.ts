import type { Calls, Failure } from "../protocol.js";

/** What a call takes. */
export type InputOf<Name extends keyof Calls> = Parameters<Calls[Name]>[0];

/** What a call gives. */
export type ResultOf<Name extends keyof Calls> = ReturnType<Calls[Name]>;

/** The secret from the printed address, which every request needs. */
export const TOKEN = new URLSearchParams(location.search).get("token") ?? "";

/** A call that failed. Its code is a `LociError`'s, or `UNREACHABLE`. */
export class CallError extends Error {
  readonly code: string;

  constructor({ code, message }: Failure) {
    super(message);
    this.code = code;
  }
}

const UNREACHABLE: Failure = {
  code: "UNREACHABLE",
  message: 'The viewer has stopped. Run "loci view" again, and open the address that it prints.',
};

/** Asks the server. It fails only with a `CallError`. */
export async function call<Name extends keyof Calls>(
  name: Name,
  input: InputOf<Name>,
  signal: AbortSignal | null = null,
): Promise<ResultOf<Name>> {
  let response: Response;
  let body: unknown;
  try {
    response = await fetch(`/api/${name}`, {
      method: "POST",
      headers: { Authorization: `Bearer ${TOKEN}`, "Content-Type": "application/json" },
      body: JSON.stringify(input),
      signal,
    });
    // A later viewer on the same port refuses this token, in plain text.
    body = await response.json();
  } catch {
    throw new CallError(UNREACHABLE);
  }
  if (!response.ok) throw new CallError(body as Failure);
  return body as ResultOf<Name>;
}
