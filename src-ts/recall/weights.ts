// What each signal is worth. One unit multiplies a memory's odds of being the answer by e.

/** Fitted to questions whose evidence is known: `npm run bench -- fit-weights` prints this table. */
export const FITTED_WEIGHTS = {
  meaning: 1.5,
  nearbyMeaning: 1.41,
  threadMeaning: 1.38,
  keywords: 3.33,
  nearbyKeywords: 1.96,
  threadKeywords: 0.3,
  reply: 1.64,
  author: 2.5,
  date: 3.8,
  time: 2.22,
  substance: 2.71,
  statement: 1.37,
};

/**
 * Policy, which no question set can teach. An exact identifier outweighs any likeness of meaning.
 * `nearest` is for stores larger than those that the fit saw, and `npm run bench -- recall-crowded`
 * shows its effect. The other four together are worth less than the gap between a related and an unrelated memory.
 */
const CHOSEN_WEIGHTS = {
  identifier: 5,
  nearest: 4,
  recency: 0.3,
  importance: 0.3,
  entity: 0.3,
  usage: 0.05,
};

/** A weight for each signal. */
export type Weights = typeof FITTED_WEIGHTS & typeof CHOSEN_WEIGHTS;

/** The weights that `recall` uses. */
export const WEIGHTS: Weights = { ...FITTED_WEIGHTS, ...CHOSEN_WEIGHTS };
