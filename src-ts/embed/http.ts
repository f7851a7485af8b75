// Posts JSON to an embedding server, and tries again after failures that may pass.

import { setTimeout as sleep } from "node:timers/promises";

/** Where and how to post. The values of its headers and of its URL's query are kept secret. */
export interface Endpoint {
  url: URL;
  headers: Record<string, string>;
  maxRetries: number;
  timeoutMs: number;
}

interface Failure {
  /** Follows the server's address in a sentence. */
  reason: string;
  mayPass: boolean;
  retryAfterMs?: number | undefined;
}

const FIRST_DELAY_MS = 250;
const LONGEST_BACKOFF_MS = 8_000;
/** A server that asks for a longer wait than this is reported instead. */
const LONGEST_WAIT_MS = 60_000;
const LONGEST_REASON = 400;

/** The parsed answer. The error has no `cause`, since that could carry a secret into a log. */
export async function postJson(endpoint: Endpoint, request: unknown): Promise<unknown> {
  const body = JSON.stringify(request);
  for (let retries = 0; ; retries++) {
    const outcome = await attempt(endpoint, body);
    if ("answer" in outcome) return outcome.answer;
    const backoff = Math.min(FIRST_DELAY_MS * 2 ** retries, LONGEST_BACKOFF_MS);
    const delay = outcome.retryAfterMs ?? backoff * (0.5 + Math.random() / 2);
    if (!outcome.mayPass || retries >= endpoint.maxRetries || delay > LONGEST_WAIT_MS) {
      const { origin, pathname } = endpoint.url;
      const attempts = retries > 0 ? ` (after ${retries + 1} attempts)` : "";
      throw new Error(`${origin}${pathname} ${presentable(outcome.reason, endpoint)}${attempts}`);
    }
    await sleep(delay);
  }
}

async function attempt(endpoint: Endpoint, body: string): Promise<{ answer: unknown } | Failure> {
  let response: Response;
  let text: string;
  try {
    response = await fetch(endpoint.url, {
      method: "POST",
      headers: { "content-type": "application/json", ...endpoint.headers },
      body,
      // Following one would hand the texts and the headers to a server that nobody named.
      redirect: "manual",
      signal: AbortSignal.timeout(endpoint.timeoutMs),
    });
    text = await response.text();
  } catch (error) {
    const { name, message, cause } = error as Error & { cause?: NodeJS.ErrnoException };
    const reason =
      name === "TimeoutError"
        ? `did not answer within ${endpoint.timeoutMs} ms. Raise timeoutMs or lower batchSize.`
        : `cannot be reached: ${cause?.code ?? cause?.message ?? message}. Is the server running?`;
    return { reason, mayPass: true };
  }

  const { status } = response;
  const answer = parseJson(text);
  if (response.ok) {
    if (answer !== undefined) return { answer };
    return { reason: "did not answer with JSON. Check baseUrl.", mayPass: false };
  }
  return {
    reason: `answered ${status}${adviceFor(status)}: ${serverMessage(answer) ?? text}`,
    mayPass: status === 408 || status === 429 || (status >= 500 && status !== 501),
    retryAfterMs: retryAfterMs(response.headers.get("retry-after")),
  };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

function adviceFor(status: number): string {
  if (status === 401 || status === 403) return " (check the API key)";
  if (status === 404) return " (check the model's name, and baseUrl, which usually ends in /v1)";
  return status < 400 ? " (a redirect, which is not followed; give the final URL)" : "";
}

function serverMessage(answer: unknown): string | undefined {
  const { error, message } = (answer ?? {}) as { error?: { message?: unknown }; message?: unknown };
  return [error?.message, error, message].find((value) => typeof value === "string");
}

/** The header is a number of seconds or a date. */
function retryAfterMs(header: string | null): number | undefined {
  if (!header) return undefined;
  const delay = /^[\d.]+$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return Number.isNaN(delay) ? undefined : Math.max(0, delay);
}

/** One short line, without the secrets that a server may echo or codes that a terminal obeys. */
function presentable(reason: string, { headers, url }: Endpoint): string {
  const secrets = [...Object.values(headers), ...url.searchParams.values()]
    .map((value) => value.replace(/^(Bearer|Basic) /i, ""))
    // Hiding a value such as "1" would only garble the message.
    .filter((value) => value.length >= 4)
    .flatMap((value) => [value, JSON.stringify(value).slice(1, -1), encodeURIComponent(value)]);
  const line = secrets
    .reduce((text, secret) => text.replaceAll(secret, "[hidden]"), reason)
    .replace(/[\p{Cc}\s]+/gu, " ");
  return line.length > LONGEST_REASON ? `${line.slice(0, LONGEST_REASON)}…` : line.trim();
}
