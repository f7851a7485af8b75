import { afterEach, expect, test, vi } from "vitest";
import { DAY, expectCode, onEachBackend, START, textsOf } from "../support/database.js";

afterEach(() => {
  vi.unstubAllEnvs();
});

onEachBackend("time travel", (open) => {
  test("snapshot, diff and recall agree on what was held", async () => {
    const { db, clock } = await open();
    const gone = await db.memorize("note gone");
    await db.memorize("note kept");
    clock.advance(DAY);
    const brief = await db.memorize("note brief");
    const forgottenAt = clock.advance(DAY);
    await db.forget(gone.id);
    await db.forget(brief.id);
    await db.memorize("note new", { scope: "other", occurredAt: "2020-01-01" });

    expect(textsOf(await db.snapshot(START))).toEqual(["note kept", "note gone"]);
    expect(textsOf(await db.recall("note", { asOf: START })).sort()).toEqual([
      "note gone",
      "note kept",
    ]);
    expect(textsOf(await db.snapshot(forgottenAt))).toEqual(["note new", "note kept"]);
    expect(await db.diff(START, forgottenAt)).toMatchObject({
      added: [{ content: "note new" }],
      removed: [{ content: "note gone" }],
      t1Count: 2,
      t2Count: 2,
    });
    expect(await db.diff(forgottenAt, START, { scope: "global" })).toMatchObject({
      added: [{ content: "note gone" }],
      removed: [],
    });
    await expectCode(db.snapshot(undefined as never), "INVALID_ARGUMENT");
  });

  test("asOf measures from then, writes nothing and compares instants", async () => {
    const { db, clock } = await open();
    const { id } = await db.memorize("the ferry");
    clock.advance(100 * DAY);
    const then = { asOf: START, timeWindowDays: 1, ranking: "classic" } as const;
    expect(await db.recall("the ferry", then)).toMatchObject([{ importance: 0.4 }]);
    expect((await db.get(id))?.accessCount).toBe(0);
    expect(await db.snapshot("2026-03-20T07:00:00-05:00")).toHaveLength(1);
    expect(await db.snapshot("2026-03-20T13:59:59+02:00")).toHaveLength(0);
  });

  test("timeline filters, then takes the latest by when they happened", async () => {
    const { db } = await open();
    const { ids } = await db.memorizeMany([
      { content: "second", entities: ["ferry"], occurredAt: "2026-01-02" },
      { content: "third", entities: ["ferry"], occurredAt: "2026-01-03" },
      { content: "first", entities: ["ferry"], occurredAt: "2026-01-01" },
      ...new Array(5).fill({ content: "filler" }),
    ]);
    await db.forget(ids[1] as string);
    expect(textsOf(await db.timeline({ entity: "ferry", limit: 2 }))).toEqual(["second", "third"]);
    expect(await db.timeline()).toHaveLength(8);
  });

  test.each([
    ["Pacific/Kiritimati", 2],
    ["America/Los_Angeles", 1],
  ])("answers in %s as in UTC", async (zone, localDay) => {
    vi.stubEnv("TZ", zone);
    expect(new Date("2026-03-01T23:30Z").getDate()).toBe(localDay);
    const { db } = await open();
    const { ids } = await db.memorizeMany(
      ["01-04T00:30", "01-04T23:30", "01-03T00:30", "01-03T23:30", "01-05T00:30"].map((time) => ({
        content: time,
        occurredAt: `2026-${time}`,
      })),
    );
    expect(await db.snapshot("2026-03-20T12:00")).toHaveLength(5);
    expect(await db.snapshot("2026-03-20T11:59")).toHaveLength(0);
    const trace = await db.storeTrace({ query: "q", memoryIds: ids });
    expect(await db.explain(trace)).toContain("2026-03-20 12:00:00 UTC");
    await db.compress();
    expect((await db.context("")).text.split("\n").slice(1)).toEqual([
      "- [2026-01-05] 01-05T00:30",
      "- [2026-01-04] [Weekly summary 2025-12-29] 01-04T23:30 | 01-04T00:30 | 01-03T23:30 | 01-03T00:30",
    ]);
  });
});
