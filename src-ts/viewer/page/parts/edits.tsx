// Makes an edit, and tells how it went.

import { X } from "lucide-preact";
import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { Edits } from "../../protocol.js";
import { call, type InputOf, type ResultOf } from "../client.js";
import { checkForWrites } from "../live.js";
import { Store, useStore } from "../store.js";

interface News {
  text: string;
  failed?: boolean;
  undo?(): Promise<unknown>;
}

const SHOWN_MS = 10_000;

const news = new Store<News | null>(null);

/** Makes an edit and has the page show it at once. `done` is told to the user. */
export async function edit<Name extends keyof Edits>(
  name: Name,
  input: InputOf<Name>,
  done: string,
  undo?: News["undo"],
): Promise<ResultOf<Name>> {
  const result = await call(name, input);
  news.value = { text: done, undo };
  checkForWrites();
  return result;
}

/** For an edit from a button, which has no dialog to show a failure in. */
export function attempt(work: Promise<unknown>): void {
  work.catch((error: Error) => {
    news.value = { text: error.message, failed: true };
  });
}

/** Makes a forgotten memory live again. */
export function restore(id: string): Promise<void> {
  return edit("restore", { id }, "Memory restored.");
}

function dismiss(): void {
  news.value = null;
}

/** The outcome of the last edit. A failure stays until it is dismissed. */
export function Toast(): JSX.Element {
  const current = useStore(news);
  const undo = current?.undo;
  useEffect(() => {
    const timer = current && !current.failed ? setTimeout(dismiss, SHOWN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [current]);
  return (
    <div class="toasts" aria-live="polite">
      {current && (
        <div class={current.failed ? "toast failed" : "toast"}>
          <span>{current.text}</span>
          {undo && (
            <button type="button" data-key="u" onClick={() => attempt(undo())}>
              Undo
            </button>
          )}
          <button type="button" class="icon" aria-label="Dismiss" onClick={dismiss}>
            <X />
          </button>
        </div>
      )}
    </div>
  );
}
