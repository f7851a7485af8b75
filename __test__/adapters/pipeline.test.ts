import { describe, expect, it, vi } from "vitest";
import type { AdapterOptions } from "../../src-ts/adapters/openai.js";
import type { Embedder, LociDB } from "../../src-ts/index.js";
import { DAY, openAt, textsOf } from "../support/database.js";
import { testEmbedder } from "../support/embedder.js";
import { DRIVERS, SYSTEM } from "./drivers.js";
import { startProvider } from "./provider/index.js";

const FACT = "The launch is on 3 March";
const REPLY = "Bergen gets plenty of rain.";

/** Oldest first. */
async function stored(db: LociDB) {
  return (await db.list({ limit: Number.POSITIVE_INFINITY })).memories.reverse();
}

async function drain(pieces: AsyncIterable<string>): Promise<string> {
  let text = "";
  for await (const piece of pieces) text += piece;
  return text;
}

describe.each(Object.entries(DRIVERS))("%s", (_, driver) => {
  async function setUp(options: AdapterOptions = {}, embedder: Embedder = testEmbedder()) {
    const db = await openAt(":memory:", { embedder });
    const provider = await startProvider(REPLY);
    const errors: Error[] = [];
    const app = driver(provider.url, { db, onError: (error) => errors.push(error), ...options });
    return { db, provider, app, errors };
  }

  it("follows the system prompt with the persona, corrections and memories", async () => {
    const { db, provider, app } = await setUp();
    await db.setPersona("name", "Ada");
    await db.memorize(FACT, { occurredAt: new Date(Date.now() - 400 * DAY) });
    await db.correct((await db.memorize("The office is in Rome")).id, "The office is in Turin");

    expect(await app.ask("When is the launch?")).toBe(REPLY);
    const { system = "", user } = provider.prompts[0] ?? {};
    const places = [SYSTEM, "**Name**: Ada", "in Turin", FACT].map((text) => system.indexOf(text));
    expect(places[0]).toBe(0);
    expect(places).toEqual(places.toSorted((a, b) => a - b));
    expect(system).not.toContain("Rome");
    expect(user).toBe("When is the launch?");
  });

  it("stores each turn with its author and thread, in its own scope", async () => {
    const { db, provider, app, errors } = await setUp({ scope: "user:ada" });
    await app.ask("I am moving to Bergen", { author: "Ada", thread: "moving" });
    await app.ask("Where am I moving?", { scope: "user:bob" });

    expect(provider.prompts[1]?.system).not.toContain("Bergen");
    const thread = expect.stringMatching(/^chat-/);
    expect(await stored(db)).toMatchObject([
      { content: "I am moving to Bergen", author: "Ada", thread: "moving", scope: "user:ada" },
      { content: REPLY, author: "assistant", thread: "moving", entities: ["Bergen"] },
      { content: "Where am I moving?", author: "user", thread, scope: "user:bob" },
      { content: REPLY, author: "assistant", thread, scope: "user:bob" },
    ]);
    expect(errors).toEqual([]);
  });

  it("filters by the caller's entities, and never by guessed ones", async () => {
    const { db, provider, app } = await setUp({ autoMemorize: false });
    await db.memorize(FACT);
    await db.memorize("The launch needs a venue", { entities: ["venue"] });
    await app.ask("Tell me when the launch is, Jeeves");
    await app.ask("Tell me when the launch is", { entities: ["venue"] });

    expect(provider.prompts[0]?.system).toContain(FACT);
    expect(provider.prompts[1]?.system).toContain("needs a venue");
    expect(provider.prompts[1]?.system).not.toContain(FACT);
  });

  it("stores no empty reply, and no text that the scope holds", async () => {
    const { db, provider, app } = await setUp();
    await db.memorize(FACT, { importance: 0.1 });
    provider.model = () => ({ text: "" });
    await app.ask("When is the launch?");
    provider.model = () => ({ text: FACT });
    await Promise.all([app.ask("When is the launch?"), app.ask(FACT)]);
    await Promise.all([app.ask("Who is invited?"), app.ask("Who is invited?")]);

    expect(textsOf(await stored(db))).toEqual([FACT, "When is the launch?", "Who is invited?"]);
  });

  it("traces every exchange, with autoMemorize off too", async () => {
    const { db, app } = await setUp({ autoMemorize: false });
    const { id } = await db.memorize(FACT);
    await app.ask("When is the launch?");

    expect(await db.traces()).toMatchObject([
      { query: "When is the launch?", memoryIds: [id], response: REPLY, scope: "global" },
    ]);
    expect(textsOf(await stored(db))).toEqual([FACT]);
  });

  it("stores a streamed reply whole, by the time that the stream ends", async () => {
    const { db, provider, app } = await setUp();
    await db.memorize(FACT);

    expect(await drain(app.stream("When is the launch?"))).toBe(REPLY);
    expect(provider.prompts[0]).toMatchObject({ system: expect.stringContaining(FACT) });
    expect(provider.prompts[0]?.body.stream).toBe(true);
    expect(textsOf(await stored(db))).toEqual([FACT, "When is the launch?", REPLY]);
  });

  it("keeps one system prompt through a tool call, and stores the turn once", async () => {
    const { db, provider, app, errors } = await setUp();
    await db.memorize(FACT);

    expect(await app.askWithTool("Will the launch be wet?")).toBe(REPLY);
    const [first, second] = provider.prompts;
    expect(first?.system).toContain(FACT);
    expect(second).toMatchObject({ hasToolResult: true, system: first?.system });
    expect(textsOf(await stored(db))).toEqual([FACT, "Will the launch be wet?", REPLY]);
    expect((await db.traces())[0]).toMatchObject({
      query: "Will the launch be wet?",
      response: REPLY,
    });
    expect(errors).toEqual([]);
  });

  it("passes a provider's error on, and stores nothing", async () => {
    const { db, provider, app } = await setUp();
    provider.model = () => ({ fault: "status" });

    await expect(app.ask("Hello there")).rejects.toThrow(/fell over/);
    expect([await stored(db), await db.traces()]).toEqual([[], []]);
  });

  it.each(["event", "drop", "stall"] as const)(
    "stores nothing of a stream cut by: %s",
    async (fault) => {
      const { db, provider, app } = await setUp();
      provider.model = () => ({ text: "Half of", fault });
      const abort = new AbortController();
      let seen = "";
      const read = async (): Promise<void> => {
        for await (const piece of app.stream("Hello there", abort.signal)) {
          seen += piece;
          if (seen !== "" && fault === "stall") abort.abort();
        }
      };
      // Some SDKs throw here and some end quietly.
      await read().catch(() => {});

      expect(seen).toContain("Half");
      provider.model = () => ({ text: REPLY });
      await app.ask("Are you back?");
      expect(textsOf(await stored(db))).toEqual(["Are you back?", REPLY]);
      expect(await db.traces()).toHaveLength(1);
    },
  );

  it("keeps the message, but not a reply that ran into the token limit", async () => {
    const { db, provider, app } = await setUp();
    provider.model = () => ({ text: "Half of", cutShort: true });

    expect(await app.ask("Hello there")).toBe("Half of");
    expect(await drain(app.stream("Hello again"))).toBe("Half of");
    expect(textsOf(await stored(db))).toEqual(["Hello there", "Hello again"]);
  });

  it("gives the answer when storing fails, and reports the failure", async () => {
    const working = testEmbedder();
    const embed = vi.fn(working.embed).mockImplementation(async (texts, kind) => {
      if (kind === "document") throw new Error("out of quota");
      return working.embed(texts, kind);
    });
    const { db, app, errors } = await setUp({}, { model: working.model, embed });

    expect(await app.ask("Hello there")).toBe(REPLY);
    expect(await drain(app.stream("Hello again"))).toBe(REPLY);
    expect(errors).toMatchObject([{ code: "EMBEDDING_FAILED" }, { code: "EMBEDDING_FAILED" }]);
    expect(await stored(db)).toEqual([]);
  });
});
