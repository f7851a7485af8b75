// Opens fresh databases for tests of behaviour, on each kind of store in turn.

import { describe, expect, onTestFinished } from "vitest";
import { LociDB, LociError, type LociErrorCode, type OpenOptions } from "../../src-ts/index.js";
import { testEmbedder } from "./embedder.js";
import { tempPostgresUrl } from "./postgres.js";
import { tempPath } from "./temp.js";

export const DAY = 86_400_000;

/** When a `TestClock` starts. */
export const START = new Date("2026-03-20T12:00:00Z");

/** A clock that stands still until it is moved. */
export class TestClock {
  #time = START.getTime();

  readonly now = (): Date => new Date(this.#time);

  /** Moves on, and gives the new time. */
  advance(milliseconds: number): Date {
    this.#time += milliseconds;
    return this.now();
  }
}

/** A kind of store. */
export interface Backend {
  name: string;
  /** Where no database is yet. It is removed when the running test ends. */
  freshLocation(): Promise<string>;
}

/** For the few tests that are about a file's bytes, or too large to run on every store. */
export const FILE: Backend = { name: "a file", freshLocation: async () => tempPath() };

const BACKENDS: Backend[] = [FILE, { name: "PostgreSQL", freshLocation: () => tempPostgresUrl() }];

/** Opens a database with the test embedder, and closes it when the running test ends. */
export async function openAt(location: string, options?: OpenOptions): Promise<LociDB> {
  const db = await LociDB.open(location, { embedder: testEmbedder(), ...options });
  onTestFinished(() => db.close());
  return db;
}

/** An empty database that runs on its own `TestClock`. */
export interface Fresh {
  db: LociDB;
  clock: TestClock;
  location: string;
}

/** Opens an empty database, which must still pass its check when the running test ends. */
export async function openFresh(backend: Backend, options?: OpenOptions): Promise<Fresh> {
  const location = await backend.freshLocation();
  const clock = new TestClock();
  const db = await openAt(location, { clock: clock.now, durability: "normal", ...options });
  onTestFinished(async () => {
    await db.close();
    const again = await LociDB.open(location, { embedder: null, readOnly: true });
    const report = await again.check().finally(() => again.close());
    expect(report).toEqual({ ok: true, problems: [] });
  });
  return { db, clock, location };
}

/** Declares the same tests for every kind of store. */
export function onEachBackend(
  title: string,
  tests: (open: (options?: OpenOptions) => Promise<Fresh>, backend: Backend) => void,
): void {
  for (const backend of BACKENDS) {
    describe(`${title}, on ${backend.name}`, () => {
      tests((options) => openFresh(backend, options), backend);
    });
  }
}

/** Expects a call to fail with a code, and gives the error. */
export async function expectCode(call: Promise<unknown>, code: LociErrorCode): Promise<LociError> {
  const error: unknown = await call.then(
    () => `the call succeeded, instead of failing with ${code}`,
    (thrown: unknown) => thrown,
  );
  expect(error).toBeInstanceOf(LociError);
  expect(error).toMatchObject({ code });
  return error as LociError;
}

/** The texts of memories, or of hits. */
export function textsOf(
  items: ({ content: string } | { memory: { content: string } })[],
): string[] {
  return items.map((item) => ("memory" in item ? item.memory : item).content);
}
