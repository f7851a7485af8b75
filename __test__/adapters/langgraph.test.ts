import { Annotation, InMemoryStore, START, StateGraph } from "@langchain/langgraph";
import type { BaseStore, Item } from "@langchain/langgraph-checkpoint";
import { describe, expect, it } from "vitest";
import { LociStore } from "../../src-ts/adapters/langgraph.js";
import { expectCode, START as OPENED, openAt, TestClock } from "../support/database.js";

async function fill(store: BaseStore): Promise<void> {
  await store.put(["users", "ada"], "food", { text: "likes green tea", stars: 5 });
  await store.put(["users", "ada"], "sport", { text: "rows on Sundays", stars: 2 });
  await store.put(["users", "ada", "work"], "food", { text: "skips lunch", stars: 1, tags: ["a"] });
  await store.put(["users", "adam"], "food", { text: "likes green tea", stars: 4 });
  await store.put(["teams", "work"], "gone", {});
  await store.put(["teams", "work"], "kept", { ["__proto__"]: 1, stars: 0 });
  await store.put(["users", "ada"], "sport", { text: "rows on Mondays", stars: 3 });
  await store.delete(["teams", "work"], "gone");
  await store.delete(["teams", "work"], "never there");
}

const plain = (items: (Item | null)[]): string[] =>
  items.map((item) => JSON.stringify(item && [item.namespace, item.key, item.value])).sort();

describe("LociStore", () => {
  it("answers as LangGraph's own store does", async () => {
    const observe = async (store: BaseStore): Promise<unknown[]> => {
      await fill(store);
      const filters = [{ stars: 5 }, { stars: { $gt: 1, $lte: 4 } }, { stars: { $nin: [1, 5] } }];
      return Promise.all([
        Promise.all([
          store.get(["users", "ada"], "sport"),
          store.get(["teams", "work"], "gone"),
        ]).then(plain),
        ...[[], ["users"], ["users", "ada"], ["nobody"]].map((at) => store.search(at).then(plain)),
        ...filters.map((filter) => store.search(["users"], { filter }).then(plain)),
        store.listNamespaces(),
        store.listNamespaces({ maxDepth: 2, offset: 1 }),
        store.listNamespaces({ prefix: ["users", "*"], limit: 2 }),
        store.listNamespaces({ suffix: ["work"] }),
      ]);
    };
    const ours = await observe(new LociStore(await openAt(":memory:")));
    expect(ours).toEqual(await observe(new InMemoryStore()));
    expect(ours[1]).toHaveLength(5);
  });

  it("ranks by a query, and filters before it takes a page", async () => {
    const store = new LociStore(await openAt(":memory:"));
    await fill(store);
    const search = { query: "green tea", limit: 1 };

    expect(await store.search(["users", "ada"], search)).toMatchObject([
      { key: "food", value: { stars: 5 }, score: expect.any(Number) },
    ]);
    const filtered = await store.search(["users"], { ...search, filter: { stars: 1 } });
    expect(filtered).toMatchObject([{ value: { text: "skips lunch" } }]);
    await expectCode(store.search([], { filter: { stars: { $gtt: 1 } } }), "INVALID_ARGUMENT");
  });

  it("keeps when an item was made, and the order of puts that were not awaited", async () => {
    const clock = new TestClock();
    const store = new LociStore(await openAt(":memory:", { clock: clock.now }));
    await store.put(["a"], "count", { n: 0 });
    const updatedAt = clock.advance(1000);
    const puts = [1, 2, 3].map((n) => store.put(["a"], "count", { n }));

    expect(await store.get(["a"], "count")).toMatchObject({
      value: { n: 3 },
      createdAt: OPENED,
      updatedAt,
    });
    await Promise.all(puts);
    expect(await store.search(["a"])).toHaveLength(1);
  });

  it("carries what one run of a graph learns to the next", async () => {
    const store = new LociStore(await openAt(":memory:"));
    const graph = new StateGraph(
      Annotation.Root({ said: Annotation<string>, known: Annotation<string[]> }),
    )
      .addNode("remember", async ({ said }, runtime) => {
        const items = (await runtime.store?.search(["notes"], { query: said })) ?? [];
        await runtime.store?.put(["notes"], said, { text: said });
        return { known: items.map((item) => item.value.text) };
      })
      .addEdge(START, "remember")
      .compile({ store });

    await graph.invoke({ said: "I keep bees" });
    expect((await graph.invoke({ said: "What do I keep?" })).known).toEqual(["I keep bees"]);
  });
});
