// What each signal is worth. One unit multiplies a memory's odds of being the answer by e.

/** Fitted to questions whose evidence is known: `npm run bench -- fit-weights` prints this table. */
export const FITTED_WEIGHTS = {
  meaning: 1.2,
  nearbyMeaning: 1.2,
  threadMeaning: 1.5,
  keywords: 3.5,
  nearbyKeywords: 2.4,
  threadKeywords: 0.3,
  reply: 1.1,
  author: 2.4,
  date: 3.7,
  time: 2,
  substance: 2.4,
  opening: 0.9,
  statement: 1.3,
};

/**
 * Policy, which no question set can teach. An exact identifier outweighs any likeness of meaning.
 * The other four together are worth less than the gap between a related and an unrelated memory.
 */
const CHOSEN_WEIGHTS = {
  identifier: 5,
  recency: 0.3,
  importance: 0.3,
  entity: 0.3,
  usage: 0.05,
};

/** A weight for each signal. */
export type Weights = typeof FITTED_WEIGHTS & typeof CHOSEN_WEIGHTS;

/** The weights that `recall` uses. */
export const WEIGHTS: Weights = { ...FITTED_WEIGHTS, ...CHOSEN_WEIGHTS };
