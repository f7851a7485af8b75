import { bundledEmbedder, type Embedder, LociDB, type OpenOptions } from "locidb";
import type { QuestionSet } from "./question-sets.js";
import { cachedVectors } from "./vectors.js";

const answers = new Map<string, ReturnType<Embedder["embed"]>>();

/** The bundled model, run once for each batch however many methods ask the same question. */
export const rememberingEmbedder: Embedder = {
  model: bundledEmbedder().model,
  embed(texts, kind) {
    const key = JSON.stringify([kind, texts]);
    const vectors = answers.get(key) ?? bundledEmbedder().embed(texts, kind);
    answers.set(key, vectors);
    return vectors;
  },
};

/** Opens a new database that holds the set's memories, with the bundled model's cached vectors. */
export async function loadSet(
  set: QuestionSet,
  location = ":memory:",
  options: OpenOptions = {},
): Promise<LociDB> {
  const { name, items, askedAt } = set;
  const db = await LociDB.open(location, {
    embedder: rememberingEmbedder,
    clock: () => askedAt ?? new Date(),
    ...options,
  });
  if (options.embedder === null) {
    await db.memorizeMany(items);
    return db;
  }
  const texts = items.map(({ content }) => content);
  const vectors = await cachedVectors(
    `recall-${encodeURIComponent(name)}`,
    texts,
    bundledEmbedder(),
  );
  await db.memorizeMany(items.map((item, at) => ({ ...item, embedding: vectors[at] })));
  return db;
}
