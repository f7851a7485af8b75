// Options that more than one kind of embedder takes.

import { checkString, mustBe, optional } from "../options.js";
import type { EmbeddingKind } from "./embedder.js";

/** For models that were trained with words before each text, such as `"query: "`. */
export interface PrefixOptions {
  /** Goes before each question. */
  queryPrefix?: string;
  /** Goes before each stored text. */
  documentPrefix?: string;
}

/** The prefix of each kind of text, if it has one. */
export type Prefixes = Record<EmbeddingKind, string | undefined>;

/** Checks `PrefixOptions`. */
export function checkPrefixes(options: Partial<Record<keyof PrefixOptions, unknown>>): Prefixes {
  return {
    query: optional(options.queryPrefix, "queryPrefix", checkString),
    document: optional(options.documentPrefix, "documentPrefix", checkString),
  };
}

/** A string that is not blank. */
export function checkName(value: unknown, name: string): string {
  if (checkString(value, name).trim() === "") throw mustBe(name, "a name", value);
  return value as string;
}
