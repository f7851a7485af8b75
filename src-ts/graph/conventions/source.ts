// A description of evidence, turned into the conventional properties of a `Source` node.

import { checkOptions, invalid, optional } from "../../options.js";
import { checkTime } from "../../time.js";
import { checkText } from "../encoder.js";
import type { GraphProperties } from "../types.js";
import { combine, now } from "./shared.js";

/** Where evidence is: at a `url`, at a `path`, or in a `system` under an `externalId`. */
export interface SourceDescription {
  url?: string;
  path?: string;
  system?: string;
  externalId?: string | number;
  /** Such as `"issue"` or `"chat"`. By default `"url"` or `"file"`, after the location. */
  sourceType?: string;
  title?: string;
  /** When it was fetched. The present by default. */
  retrievedAt?: Date | string;
  properties?: GraphProperties;
}

/** A description, or just a URL or a path. */
export type SourceInput = string | SourceDescription;

/** A `Source` node that may have to be made. */
export interface SourceDraft {
  /** The properties that identify it. */
  location: GraphProperties;
  properties: GraphProperties;
}

const FIELDS = [
  "url",
  "path",
  "system",
  "externalId",
  "sourceType",
  "title",
  "retrievedAt",
  "properties",
] as const;

// A scheme has two letters or more, so that `C:\notes.md` is a path.
const URL_SCHEME = /^[a-z][a-z\d+.-]+:(\/\/|\S+$)/i;
const FILE_AND_LINE = /^[^:]+:\d+(:\d+)?$/;

/** A `Date` or ISO text, as RFC 3339 in UTC. */
export function checkInstant(value: unknown, name: string): string {
  return new Date(checkTime(value, name)).toISOString().replace(".000Z", "Z");
}

/** Checks a caller's `SourceInput`. `present` is the default of `retrievedAt`. */
export function draftSource(source: unknown, present: string = now()): SourceDraft {
  const given = checkOptions(expand(source), FIELDS, "A source");
  const url = optional(given.url, "url", checkLocation);
  const path = optional(given.path, "path", checkLocation);
  const system = optional(given.system, "system", checkLocation);
  const external_id = optional(given.externalId, "externalId", (value, name) =>
    Number.isSafeInteger(value) ? (value as number) : checkLocation(value, name),
  );
  if ((system === undefined) !== (external_id === undefined)) {
    throw invalid("A source in another system needs both system and externalId.");
  }
  if (!url && !path && !system) {
    throw invalid("A source needs a url, a path, or a system and an externalId.");
  }
  const defaultType = url ? "url" : path && "file";
  return {
    location: combine(undefined, url ? { url } : path ? { path } : { system, external_id }),
    properties: combine(given.properties, {
      url,
      path,
      system,
      external_id,
      source_type: optional(given.sourceType, "sourceType", checkText) ?? defaultType,
      title: optional(given.title, "title", checkText),
      retrieved_at: optional(given.retrievedAt, "retrievedAt", checkInstant) ?? present,
    }),
  };
}

function expand(source: unknown): unknown {
  if (typeof source !== "string") return source;
  return URL_SCHEME.test(source) && !FILE_AND_LINE.test(source)
    ? { url: source }
    : { path: source };
}

function checkLocation(value: unknown, name: string): string {
  const text = checkText(value, name);
  if (text.trim() === "") throw invalid(`${name} cannot be blank.`);
  return text;
}
