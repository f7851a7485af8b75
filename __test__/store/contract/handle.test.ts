import { expect, it } from "vitest";
import { tempPath } from "../../support/temp.js";
import {
  AWKWARD,
  add,
  describeStores,
  erase,
  expectCode,
  get,
  id,
  link,
  linksOf,
  NOW,
  open,
  passing,
  vector,
  write,
} from "./harness.js";

describeStores("a handle", ({ location, storeWith }) => {
  it("makes a store only if it may", async () => {
    const place = await location();
    await expectCode(open(place, { create: false }), "IO");
    await expectCode(open(place, { create: false, readOnly: true }), "IO");
    await write(await open(place), add(1));
    expect(await passing(await open(place, { create: false }))).toEqual([1]);
  });

  it("takes calls in the order in which they were made", async () => {
    const store = await storeWith();
    const calls = [3, 4, 5, 6, 7, 8].map((number) => {
      const scope = `scope ${number % 2}`;
      const written = write(store, add(number, { scope }));
      const seen = [passing(store), passing(store, { scope })];
      return Promise.all([...seen, written, write(store, erase(number - 2))]);
    });
    const seen = await Promise.all(calls);
    expect(seen.map(([all]) => all).join(" ")).toBe("3 3,4 3,4,5 4,5,6 5,6,7 6,7,8");
    expect(seen.map(([, scoped]) => scoped).join(" ")).toBe("3 4 3,5 4,6 5,7 6,8");
  });

  it("finishes earlier calls when it closes, and refuses later ones", async () => {
    const place = await location();
    const store = await open(place);
    const calls = Promise.all([write(store, add(1)), passing(store)]);
    await Promise.all([store.close(), store.close()]);
    expect((await calls)[1]).toEqual([1]);
    for (const call of [() => passing(store), () => write(store, add(2)), () => store.info()]) {
      await expectCode(call(), "CLOSED");
    }
    expect(await passing(await open(place))).toEqual([1]);
  });

  it("writes nothing when it is read-only", async () => {
    const place = await location();
    await write(await open(place), add(1));
    const reader = await open(place, { readOnly: true });
    await expectCode(write(reader, add(2)), "READ_ONLY");
    await expectCode(reader.vacuum(), "READ_ONLY");
    reader.touch([id(1)], NOW);
    expect(await get(reader, 1)).toMatchObject({ accessCount: 0 });
  });

  it("sees another handle's writes, and a new revision after each", async () => {
    const place = await location();
    const [one, other] = [await open(place), await open(place)];
    const revisions = [(await one.info()).revision];
    for (const change of [add(1), { op: "setting", name: AWKWARD, value: AWKWARD } as const]) {
      await write(other, change);
      revisions.push((await one.info()).revision);
    }
    expect(new Set(revisions).size).toBe(3);
    const info = await one.info();
    expect(info).toMatchObject({ revision: revisions[2], settings: { [AWKWARD]: AWKWARD } });
    expect(info.sizeBytes).toBeGreaterThan(0);
    await write(other, { op: "setting", name: AWKWARD, value: null });
    expect((await one.info()).settings).toEqual({});
    expect(await passing(one)).toEqual([1]);
  });

  it("leaves one live memory when handles write one key at once", async () => {
    const place = await location();
    const stores = await Promise.all([0, 1, 2, 3].map(() => open(place)));
    const writes = stores.flatMap((store, index) =>
      [1, 2, 3, 4, 5].map((turn) => write(store, add(10 * index + turn, { key: "k" }))),
    );
    await Promise.all(writes);
    const store = await open(place);
    expect(await passing(store)).toHaveLength(1);
    expect(await linksOf(store)).toHaveLength(19);
  });

  it("sees its own accesses at once, and adds them to other handles'", async () => {
    const place = await location();
    const [one, other] = [await open(place), await open(place)];
    await write(one, add(1, { accessCount: 2 }));
    one.touch([id(1), id(99)], NOW + 1);
    one.touch([id(1)], NOW + 2);
    expect(await get(one, 1)).toMatchObject({
      accessCount: 4,
      lastAccessed: NOW + 2,
      version: NOW,
    });
    other.touch([id(1)], NOW + 3);
    await one.close();
    await other.close();
    expect(await get(await open(place), 1)).toMatchObject({
      accessCount: 5,
      lastAccessed: NOW + 3,
    });
  });

  it("keeps everything through a vacuum, and in a backup", async () => {
    const store = await storeWith(add(1), add(2, {}, { vectors: [vector(1, 2)] }), link(2, 2));
    await write(store, erase(1));
    await store.vacuum();
    const path = tempPath("backup.loci");
    await store.backup(path);
    for (const copy of [store, await open(path)]) {
      expect(await get(copy, 2)).toMatchObject({ vectors: [vector(1, 2)] });
      expect(await linksOf(copy)).toEqual(["2 to 2"]);
      expect(await write(copy, add(1))).toMatchObject([{ status: "erased" }]);
      expect(await copy.check()).toEqual({ ok: true, problems: [] });
    }
  });
});
