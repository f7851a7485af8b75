// From a table's row or a JSON record to a memory.

import { isId } from "../../memory/ids.js";
import type { JsonObject, JsonValue } from "../../store/records.js";
import { digest } from "../digest.js";
import { parseError } from "../file-errors.js";
import { type DateOrder, needsOrder, provenOrder, readTime } from "../input/dates.js";
import { isObject } from "../input/json.js";
import { CHECKSUM_COLUMN, rowChecksum } from "../own-rows.js";
import { type Field, plainName } from "./columns.js";
import { BadRecord, converted, type ImportRecord, type MemoryRecord } from "./reader.js";

export interface Row {
  kind: "row";
  line: number;
  fields: Partial<Record<Field, JsonValue>>;
  /** The columns that are no field. */
  others: JsonObject;
}

/** What databases and data frames write for "no value". */
const NO_VALUE = /^(|null|none|nan|nat|n\/a|#n\/a|na|\\n|-|–|—)$/i;

/** Fewer, since "NA" or "none" may well be a tag. */
const NO_TAGS = /^(NULL|NaN|\\N)$/;

/** Sorts values into a row's fields and its other columns, leaving out the empty ones. */
export function makeRow(
  line: number,
  names: readonly string[],
  values: readonly JsonValue[],
  columns: Map<Field, number>,
): Row {
  const isEmpty = (value: JsonValue | undefined): boolean => (value ?? "") === "";
  const taken = new Set(columns.values());
  const fields = [...columns].map(([field, index]) => [field, values[index]] as const);
  const others = names.flatMap((name, index) =>
    taken.has(index) ? [] : [[name, values[index]] as const],
  );
  return {
    kind: "row",
    line,
    fields: Object.fromEntries(fields.filter(([, value]) => !isEmpty(value))),
    others: Object.fromEntries(others.filter(([, value]) => !isEmpty(value))) as JsonObject,
  };
}

/** The id of the memory that one of our own exports wrote this row for, if it is unedited. */
export function exportedId({ fields, others }: Row): string | undefined {
  const { id } = others;
  const unedited = others[CHECKSUM_COLUMN] === rowChecksum(id, fields.scope, fields.content);
  return unedited && typeof id === "string" && isId(id) ? id : undefined;
}

/** Turns rows into memories. Dates such as 03/04/2025 are settled by the file's other dates. */
export function rowRecords(
  rows: () => AsyncIterable<Row | ImportRecord>,
  label: string,
  options: { dateOrder?: DateOrder; scope?: string },
): () => AsyncGenerator<ImportRecord> {
  let order: Promise<DateOrder | undefined> | undefined;
  return async function* () {
    for await (const row of rows()) {
      if (row.kind !== "row") {
        yield row;
        continue;
      }
      if (!options.dateOrder && needsOrder(row.fields.occurredAt))
        order ??= fileOrder(rows(), label);
      const dateOrder = options.dateOrder ?? (await order);
      yield* converted(`line ${row.line}`, () => memoryOf(row, label, { ...options, dateOrder }));
    }
  };
}

async function fileOrder(
  rows: AsyncIterable<Row | ImportRecord>,
  label: string,
): Promise<DateOrder | undefined> {
  let proof: { order: DateOrder; row: Row } | undefined;
  for await (const row of rows) {
    if (row.kind !== "row" || !needsOrder(row.fields.occurredAt)) continue;
    const order = provenOrder(row.fields.occurredAt);
    if (order && proof && order !== proof.order) {
      throw parseError(
        `${label}, line ${row.line}`,
        `the date ${row.fields.occurredAt} has day and month in another order than ` +
          `${proof.row.fields.occurredAt} on line ${proof.row.line}. Write them one way, or ` +
          "choose with --date-order dmy or --date-order mdy.",
      );
    }
    if (order) proof ??= { order, row };
  }
  return proof?.order;
}

function memoryOf(
  row: Row,
  label: string,
  options: { dateOrder?: DateOrder; scope?: string },
): MemoryRecord {
  const { fields } = row;
  const ownId = exportedId(row);
  const text = (field: Field): string | undefined => textField(field, fields[field], !!ownId);
  const optional = (field: Field): JsonValue | undefined => {
    const value = fields[field];
    return typeof value === "string" && NO_VALUE.test(value.trim()) ? undefined : value;
  };
  const content = text("content");
  if (content === undefined) throw new BadRecord("it has no text");
  const scope = text("scope");
  const identity = {
    content,
    entities: tagsOf(fields.entities, !!ownId),
    type:
      optional("type") === undefined
        ? undefined
        : text("type")?.normalize("NFKC").trim().toLowerCase(),
    importance: importanceOf(optional("importance")),
    author: text("author"),
    thread: text("thread"),
    occurredAt: dateOf(optional("occurredAt"), `${label}, line ${row.line}`, options.dateOrder),
    metadata: metadataOf(optional("metadata"), row.others),
  };
  // An id belongs to one scope, so a copy in another is a new memory.
  const id = options.scope === undefined || options.scope === scope ? ownId : undefined;
  const key = text("key") ?? (id ? undefined : `import:${digest(ownId ?? canonical(identity))}`);
  const embedding = optional("embedding");
  return {
    kind: "memory",
    place: `line ${row.line}`,
    item: { ...identity, scope, key },
    stored: id ? { id } : undefined,
    vectors: embedding === undefined ? undefined : [nested("embedding", embedding)],
  };
}

/** The same for records that differ only in the order or the spelling of their keys. */
function canonical(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(canonical);
  if (!isObject(value) || value instanceof Date) return value;
  return Object.entries(value)
    .map(([name, item]): [string, unknown] => [plainName(name), canonical(item)])
    .sort(([a], [b]) => (a < b ? -1 : Number(a > b)));
}

function textField(field: Field, value: JsonValue | undefined, exact: boolean): string | undefined {
  if (value === undefined) return undefined;
  if (typeof value === "object") {
    throw new BadRecord(`its ${field} is not text; choose another with --map ${field}=NAME`);
  }
  return exact ? String(value) : String(value).trim() || undefined;
}

/** A list or an object, which a table's cell holds as JSON. */
function nested(field: Field, value: JsonValue): JsonValue {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    throw new BadRecord(`its ${field} is not JSON; keep it as plain metadata with --map ${field}=`);
  }
}

function tagsOf(value: JsonValue | undefined, exact: boolean): JsonValue[] | undefined {
  if (value === undefined || (!exact && NO_TAGS.test(String(value)))) return undefined;
  if (isObject(value)) throw new BadRecord("its tags are neither a list nor text");
  const tags = (Array.isArray(value) ? value : splitTags(String(value).trim())).flatMap((tag) => {
    if (typeof tag === "number") return [String(tag)];
    if (typeof tag !== "string" || exact) return [tag];
    return tag.trim() === "" ? [] : [tag.trim()];
  });
  return tags.length > 0 ? tags : undefined;
}

function splitTags(text: string): JsonValue[] {
  if (/^\[\s*(".*")?\s*\]$/s.test(text)) return nested("entities", text) as JsonValue[];
  // A Python list, as a data frame writes it.
  if (/^\[\s*'.*['"]\s*\]$/s.test(text)) {
    return Array.from(text.matchAll(/(['"])(.*?)\1\s*[,\]]/gs), (match) => match[2] ?? "");
  }
  return text
    .split(/[,;|\n、，]/)
    .map((tag) => tag.trim())
    .filter((tag) => tag !== "");
}

function importanceOf(value: JsonValue | undefined): JsonValue | undefined {
  if (typeof value !== "string") return value;
  const [, digits, percent] =
    /^\s*([+-]?\d*[.,]?\d+(?:e[+-]?\d+)?)\s*(%?)\s*$/i.exec(value.normalize("NFKC")) ?? [];
  if (!digits) throw new BadRecord(`its importance "${value.slice(0, 40)}" is not a number`);
  const number = Number(digits.replace(",", "."));
  return percent ? Number((number / 100).toPrecision(15)) : number;
}

function dateOf(value: JsonValue | undefined, place: string, order?: DateOrder): Date | undefined {
  if (value === undefined) return undefined;
  const time = readTime(value, order);
  if (time !== undefined) return new Date(time);
  // It is the file that is ambiguous, so skipping this record would not do.
  throw parseError(
    place,
    `the date ${value} is ambiguous, and no other date in the file tells day from month. ` +
      "Pass --date-order dmy (day first), mdy (month first) or ymd.",
  );
}

function metadataOf(given: JsonValue | undefined, others: JsonObject): JsonObject | undefined {
  const own = given === undefined ? {} : nested("metadata", given);
  if (!isObject(own)) {
    throw new BadRecord("its metadata is not an object; keep it as a value with --map metadata=");
  }
  const ours = CHECKSUM_COLUMN in others;
  const entries = Object.entries(own);
  for (const [name, value] of Object.entries(others)) {
    if (ours && (name === "id" || name === CHECKSUM_COLUMN)) continue;
    const clashes = Object.hasOwn(own, name) && own[name] !== value;
    entries.push([clashes ? `${name}_2` : name, value]);
  }
  return entries.length > 0 || given !== undefined ? Object.fromEntries(entries) : undefined;
}
