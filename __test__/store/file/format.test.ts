// The format promise: a file of format 1 opens in every later version, with all that it held.
// The fixtures never change. They are gzipped, since the 4 MiB log is nearly all zeros.

import { readFileSync, writeFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { describe, expect, it } from "vitest";
import { openAt, textsOf } from "../../support/database.js";
import { tempPath } from "../../support/temp.js";
import { AWKWARD, contents, open } from "../contract/harness.js";

function fixture(name: string): Buffer {
  return gunzipSync(readFileSync(new URL(`../../fixtures/format-1/${name}.gz`, import.meta.url)));
}

const EXPECTED = JSON.parse(fixture("contents.json").toString());
const axis = (n: number, value = 1) => Array.from({ length: 70 }, (_, i) => (i === n ? value : 0));

describe.each([
  ["with commits that are only in its log", "logged.loci"],
  ["that was cut off in the middle of an erasure", "erasing.loci"],
])("a file of format 1 %s", (_, name) => {
  const copy = (): string => {
    const path = tempPath();
    writeFileSync(path, fixture(name));
    return path;
  };

  // The check in `contents` recomputes every index, so it also holds the codes and terms still.
  it.each([true, false])("gives its whole content, with readOnly %s", async (readOnly) => {
    const path = copy();
    const held = await contents(await open(path, { readOnly }));
    const plain = JSON.stringify(held, (_, it) => (it instanceof Float32Array ? [...it] : it));
    expect(JSON.parse(plain)).toEqual(EXPECTED);
    expect(readFileSync(path).includes("quokka")).toBe(readOnly && name === "erasing.loci");
  });

  it("answers from its indexes", async () => {
    const db = await openAt(copy(), { embedder: null });
    const best = async (query: string) => textsOf(await db.recall(query, { topK: 1 }));
    expect(await best("deployments")).toEqual(["We deploy on GCP"]);
    expect(await best("strasse")).toEqual(["The C++ team sits in the Straße, near 東京"]);
    expect(await best("what did Byron say?")).toEqual(await best("東京"));
    expect(await best("barometers 333")).toEqual(["Reading 333 of the barometer"]);
    expect(await best("evenings")).toEqual([expect.stringContaining("Read in the evening")]);

    for (const { id, vectors } of EXPECTED.memories.items.slice(0, 400)) {
      expect(await db.search(vectors[0], { topK: 1 })).toMatchObject([{ id }]);
    }
    const [second] = await db.search(axis(5, -1), { topK: 1 });
    expect(await db.get(String(second?.id))).toMatchObject({ author: "Ada Byron" });
    expect(textsOf((await db.list({ where: { amount: 12.5 } })).memories)).toEqual([
      "Bills are monthly",
    ]);

    expect(db.graph.indexes()).toEqual([{ label: "Person", property: "name" }]);
    const ada = db.graph.nodes().label("Person").where({ name: "Ada" }).fetch();
    expect(ada).toMatchObject([{ properties: { big: 2n ** 60n, list: [1, ["x"]] } }]);
    expect(db.graph.outEdges(Number(ada[0]?.id)).map(({ label }) => label)).toEqual([
      "A_LABEL_THAT_IS_TOO_LONG_FOR_ITS_SLOT",
      "WROTE",
    ]);
  });

  it("knows its keys, and takes further writes", async () => {
    const path = copy();
    const keys = [
      { scope: "project:atlas", key: "secret" },
      { scope: AWKWARD, key: AWKWARD },
    ];
    expect(await (await open(path)).findKeys(keys)).toMatchObject([
      { erased: true, memories: [] },
      { erased: false, memories: [{ content: AWKWARD }] },
    ]);
    const db = await openAt(path, { embedder: null });
    const options = { scope: "project:atlas", key: "billing", embedding: axis(9) };
    const added = await db.memorize("Bills are yearly", options);
    expect(await db.history(added.id)).toHaveLength(3);
    expect(await db.erase({ scope: "readings" })).toEqual({ erased: 400 });
    await db.vacuum();
    expect(await db.check()).toEqual({ ok: true, problems: [] });
  });
});
