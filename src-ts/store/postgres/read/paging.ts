// Listings by key: a cursor is the sort key of the last row given, so writes never shift a page.

import { LociError } from "../../../errors.js";
import type { Page, PageQuery } from "../../queries.js";
import { join, raw, type Sql, sql } from "../sql.js";

/** The parts of a statement that lists one page, and the means to read its rows. */
export interface Paging {
  /** A column for the select list. */
  place: Sql;
  /** A condition for the `WHERE`. */
  isAfterCursor: Sql;
  /** `ORDER BY` and `LIMIT`. */
  orderAndLimit: Sql;
  pageOf<Item>(rows: Placed<Item>[]): Page<Item>;
}

/** A row with its sort key. */
export type Placed<Item> = Item & { place: string };

/** Pages by integer `columns`, which together must be unique. */
export function paging(query: PageQuery, columns: string[], descending = false): Paging {
  const { limit, cursor } = query;
  const key = raw(columns.join(", "));
  const order = raw(columns.map((name) => (descending ? `${name} DESC` : name)).join(", "));
  return {
    place: sql`concat_ws('_', ${key}) AS place`,
    isAfterCursor:
      cursor === undefined
        ? sql`true`
        : sql`(${key}) ${raw(descending ? "<" : ">")} (${readCursor(cursor, columns.length)})`,
    // One row more than was asked for tells whether there is another page.
    orderAndLimit: sql`ORDER BY ${order} LIMIT ${Number.isSafeInteger(limit) ? Number(limit) + 1 : null}`,
    pageOf<Item>(rows: Placed<Item>[]): Page<Item> {
      const given = rows.slice(0, limit);
      return {
        items: given.map(({ place: _, ...item }) => item as Item),
        cursor: rows.length > given.length ? (given.at(-1)?.place ?? null) : null,
      };
    },
  };
}

function readCursor(cursor: string, length: number): Sql {
  const values = cursor.split("_");
  if (values.length !== length || !values.every((value) => /^-?\d{1,18}$/.test(value))) {
    throw new LociError(
      "INVALID_ARGUMENT",
      "The cursor is not one that this listing gave. Pass it back unchanged, or leave it out.",
    );
  }
  return join(
    values.map((value) => sql`${value}::bigint`),
    ", ",
  );
}
