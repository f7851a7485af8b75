import { bundledEmbedder, LociDB, type OpenOptions } from "locidb";
import type { QuestionSet } from "./question-sets.js";
import { cachedVectors } from "./vectors.js";

/** Opens a new database that holds the set's memories, with the bundled model's cached vectors. */
export async function loadSet(
  set: QuestionSet,
  location = ":memory:",
  options: OpenOptions = {},
): Promise<LociDB> {
  const { name, items, askedAt } = set;
  const db = await LociDB.open(location, { clock: () => askedAt ?? new Date(), ...options });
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
