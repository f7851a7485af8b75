// JSON Lines and JSON arrays of records or of bare strings.

import type { DateOrder } from "../input/dates.js";
import { isObject, type JsonItem } from "../input/json.js";
import { type ColumnMap, describeColumns, matchColumns, noContent } from "./columns.js";
import { BadRecord, converted, type ImportRecord, type Reader } from "./reader.js";
import { makeRow, type Row, rowRecords } from "./rows.js";

/** The values of a JSON file, which can be gone through more than once. */
export type JsonItems = () => AsyncIterable<JsonItem>;

/** Converts each value with `convert`, which may throw `BadRecord`. */
export async function* convertEach(
  items: JsonItems,
  convert: (item: JsonItem, place: string) => ImportRecord | ImportRecord[],
): AsyncGenerator<ImportRecord> {
  for await (const item of items()) {
    const place = `line ${item.line}`;
    yield* converted(place, () => {
      if (item.fault) throw new BadRecord(item.fault);
      return convert(item, place);
    });
  }
}

/** Reads records that have the fields of a table's row. */
export function jsonRecordsReader(
  items: JsonItems,
  first: JsonItem | undefined,
  label: string,
  options: { map: ColumnMap; dateOrder?: DateOrder; scope?: string },
): Reader {
  const match = rememberingLast((names) => matchColumns(names, options.map));

  function rowOf({ value, line, fault }: JsonItem): Row | ImportRecord {
    const invalid = (message: string): ImportRecord => ({
      kind: "invalid",
      place: `line ${line}`,
      message,
    });
    if (fault) return invalid(fault);
    if (typeof value === "string")
      return { kind: "row", line, fields: { content: value }, others: {} };
    if (!isObject(value)) return invalid("a record must be an object or a string");
    const names = Object.keys(value);
    const columns = match(names);
    if (!columns.has("content")) return invalid(noContent("field", names, options.map));
    return makeRow(line, names, Object.values(value), columns);
  }

  async function* rows(): AsyncGenerator<Row | ImportRecord> {
    for await (const item of items()) yield rowOf(item);
  }

  const firstNames = isObject(first?.value) ? Object.keys(first.value) : [];
  return {
    mapping: describeColumns(firstNames, match(firstNames)),
    records: rowRecords(rows, label, options),
  };
}

/** Nearly every record has the keys of the one before it. */
function rememberingLast<Result>(
  compute: (names: string[]) => Result,
): (names: string[]) => Result {
  let last: { names: string[]; result: Result } | undefined;
  return (names) => {
    const same =
      last?.names.length === names.length && last.names.every((name, i) => name === names[i]);
    if (!last || !same) last = { names, result: compute(names) };
    return last.result;
  };
}
