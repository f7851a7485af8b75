// Keeps what is on the page true: it asks for the revision, and loads again whenever that changes.

import { useLayoutEffect, useState } from "preact/hooks";
import type { Reads } from "../protocol.js";
import { type CallError, call, type InputOf, type ResultOf } from "./client.js";
import { Store } from "./store.js";

const POLL_MS = 1000;
const PASSING = ["UNREACHABLE", "BUSY"];

/** Null while the file cannot be reached, so that everything loads again when it can. */
const revision = new Store<string | null>(null);

/** Why the file cannot be reached, or null. */
export const outage = new Store<string | null>(null);

/** Looks for a write now. */
export async function checkForWrites(): Promise<void> {
  try {
    revision.value = await call("revision", {});
    outage.value = null;
  } catch (error) {
    revision.value = null;
    outage.value = (error as CallError).message;
  }
}

/** Looks for writes for as long as the page is in sight. */
export async function watchForWrites(): Promise<void> {
  if (!document.hidden) await checkForWrites();
  setTimeout(watchForWrites, POLL_MS);
}

/** The state of a read. While it is `loading`, `data` may be that of the input before. */
export interface Query<Data> {
  data: Data | undefined;
  error: CallError | undefined;
  loading: boolean;
  retry(): void;
}

interface Outcome<Data> {
  key?: string;
  data?: Data;
  error?: CallError;
}

/** Reads from the server, and again after every write. */
export function useQuery<Name extends keyof Reads>(
  name: Name,
  input: InputOf<Name>,
): Query<ResultOf<Name>> {
  const [outcome, setOutcome] = useState<Outcome<ResultOf<Name>>>({});
  const [attempt, setAttempt] = useState(0);
  const key = JSON.stringify([name, input, attempt]);

  useLayoutEffect(() => {
    const dropped = new AbortController();
    let [running, outdated] = [false, false];
    // One request at a time: writes that come faster than it can be answered cause one more.
    const load = async (): Promise<void> => {
      outdated = running;
      if (running) return;
      running = true;
      const next = await call(name, input, dropped.signal).then(
        (data) => ({ data }),
        (error: CallError) => ({ error }),
      );
      if (dropped.signal.aborted) return;
      running = false;
      // A passing failure must not take away what is shown, and with it a half-written edit.
      const isPassing = "error" in next && PASSING.includes(next.error.code);
      setOutcome((shown) => (isPassing && shown.key === key ? shown : { key, ...next }));
      if (isPassing) revision.value = null;
      if (outdated) load();
    };
    load();
    const unsubscribe = revision.subscribe((current) => current !== null && load());
    return () => {
      unsubscribe();
      dropped.abort();
    };
  }, [key]);

  const loading = outcome.key !== key;
  const retry = (): void => setAttempt(attempt + 1);
  return { data: outcome.data, error: loading ? undefined : outcome.error, loading, retry };
}
