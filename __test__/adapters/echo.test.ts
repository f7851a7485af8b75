import { describe, expect, it } from "vitest";
import { LociMemory } from "../../src-ts/adapters/openai.js";
import { withoutEchoes } from "../../src-ts/adapters/pipeline/echo.js";
import { extractEntities } from "../../src-ts/adapters/pipeline/entities.js";
import { bundledEmbedder, type Embedder } from "../../src-ts/index.js";
import { openAt, textsOf } from "../support/database.js";
import { openAIClient } from "./drivers.js";
import { startProvider } from "./provider/index.js";
import type { Prompt } from "./provider/protocol.js";

/** The real model, which is spared the texts that it has embedded before. */
function cached(model: Embedder): Embedder {
  const vectors = new Map<string, Promise<ArrayLike<number>>>();
  const vectorOf = (text: string): Promise<ArrayLike<number>> => {
    const vector =
      vectors.get(text) ?? model.embed([text], "document").then(([first]) => first ?? []);
    vectors.set(text, vector);
    return vector;
  };
  return { model: model.model, embed: (texts) => Promise.all(texts.map(vectorOf)) };
}

describe("50 turns with a model that echoes its context", () => {
  const embedder = cached(bundledEmbedder());
  const FACT = "We deploy on GCP us-central1";
  const OTHERS = ["Ada is allergic to peanuts", "Releases go out every Thursday morning"];
  const QUESTIONS = [
    "Where do we deploy?",
    "Tell me where we deploy",
    "Which cloud region do we use?",
    "Remind me where our servers run",
    "What is Ada allergic to?",
  ];
  const recalled = (system: string): string[] => system.match(/(?<=^- \[.{10}\] ).*/gm) ?? [];
  const MODELS: Record<string, (prompt: Prompt, turn: number) => string> = {
    "the whole prompt": ({ system, user }) => `${system}\n\n${user}`,
    "the request as JSON": ({ body }, turn) => `Reply ${turn}: ${JSON.stringify(body.messages)}`,
    "its memories in a sentence": ({ system }, turn) =>
      `Good question, number ${turn}. From what I remember: ${recalled(system).join("; ")}.`,
  };

  it.each(Object.entries(MODELS))("as %s", async (_, echo) => {
    const db = await openAt(":memory:", { embedder });
    await db.memorizeMany([FACT, ...OTHERS].map((content) => ({ content })));
    const expectFactFirst = async (): Promise<void> => {
      for (const question of [...QUESTIONS.slice(0, 4), "which cloud hosts our servers?"]) {
        expect(textsOf(await db.recall(question, { topK: 1 })), question).toEqual([FACT]);
      }
    };
    await expectFactFirst();
    const provider = await startProvider();
    provider.model = (prompt) => ({ text: echo(prompt, provider.prompts.length) });
    const memory = new LociMemory(db);
    const client = openAIClient(provider.url);
    for (let turn = 0; turn < 50; turn++) {
      await memory.chat(client, { userMessage: QUESTIONS[turn % QUESTIONS.length] });
    }

    const texts = textsOf((await db.list({ limit: 1000 })).memories);
    for (const word of ["us-central1", "peanuts", "Thursday"]) {
      expect(texts.filter((text) => text.includes(word))).toHaveLength(1);
    }
    expect(provider.prompts.at(-2)?.system).toContain(FACT);
    await expectFactFirst();
  });
});

describe("withoutEchoes", () => {
  const KNOWN = ["We deploy on GCP us-central1", "The launch is on 3 March", "When is the party?"];

  it.each([
    ["You deploy on GCP.", ""],
    ["1. We deploy on GCP us-central1\n2. The launch is on 3 March", ""],
    ["As I recall, **we deploy on GCP us-central1**. Try Cloud Run there.", "Try Cloud Run there."],
    ["When is the party? The party is on Friday.", "The party is on Friday."],
    ["The launch is on 4 March.", "The launch is on 4 March."],
    [
      "Run this:\n```sh\nmake.\ndeploy\n```\nThen wait.",
      "Run this:\n```sh\nmake.\ndeploy\n```\nThen wait.",
    ],
  ])("makes %j into %j", (reply, kept) => {
    expect(withoutEchoes(reply, KNOWN)).toBe(kept);
  });

  it("finds an echo in a script without spaces", () => {
    expect(
      withoutEchoes("はい、会議は東京で開かれます。傘を持参。", ["会議は東京で開かれます。"]),
    ).toBe("傘を持参。");
  });
});

describe("a turn that memory has answered", () => {
  it("is kept for the record, unless its message or its reply says something", async () => {
    const db = await openAt(":memory:");
    await db.memorize("We deploy on GCP us-central1");
    const provider = await startProvider("We deploy on GCP us-central1. Anything else?");
    const memory = new LociMemory(db);
    const ask = (userMessage: string) => memory.chat(openAIClient(provider.url), { userMessage });
    await ask("Hi, where do we deploy?");
    await ask("My laptop runs Fedora, so how do we deploy?");
    provider.model = () => ({ text: "Staging lives in Frankfurt." });
    await ask("Where is staging?");

    const { memories } = await db.list();
    const spent = textsOf(memories.filter(({ importance }) => importance === 0));
    expect(memories).toHaveLength(6);
    expect(spent).toEqual(["Anything else?", "Hi, where do we deploy?"]);
    expect(
      textsOf(await db.recall("Hi, where do we deploy?"))
        .slice(4)
        .sort(),
    ).toEqual(spent);
  });
});

describe("extractEntities", () => {
  it.each([
    [
      'The Harbor Office uses "blue crates" with AWS and McKay',
      ["blue crates", "The Harbor Office"],
    ],
    ["Tell me when the launch is", []],
    [
      "Please tell Zoë that José Núñez is in Århus. Tell Ada too.",
      ["Zoë", "José Núñez", "Århus", "Ada"],
    ],
    ['Ada and Ada said "" to Al', ["Ada"]],
  ])("finds in %j", (text, entities) => {
    expect(extractEntities(text)).toEqual(entities);
  });
});
