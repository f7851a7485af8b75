// Reads and writes in pages, so that converting a large answer holds nothing up.

import type { Page, PageQuery } from "./queries.js";

/** How many records to pass to or from a store at once. */
export const PAGE_SIZE = 1000;

/** Follows a listing's cursors to its end. */
export async function* pagesOf<Item>(
  list: (page: PageQuery) => Promise<Page<Item>>,
  limit = PAGE_SIZE,
): AsyncGenerator<Item[]> {
  let cursor: string | undefined;
  do {
    const page = await list({ limit, cursor });
    yield page.items;
    cursor = page.cursor ?? undefined;
  } while (cursor !== undefined);
}

/** The first `limit` items of a listing, or all of them, fetched a page at a time. */
export async function collect<Item>(
  fetchPage: (page: { limit: number; cursor?: string }) => Promise<Page<Item>>,
  { limit = Number.POSITIVE_INFINITY, cursor }: { limit?: number; cursor?: string } = {},
): Promise<Page<Item>> {
  const items: Item[] = [];
  let next = cursor;
  do {
    const page = await fetchPage({
      limit: Math.min(limit - items.length, PAGE_SIZE),
      cursor: next,
    });
    for (const item of page.items) items.push(item);
    next = page.cursor ?? undefined;
  } while (next !== undefined && items.length < limit);
  return { items, cursor: next ?? null };
}

/** Cuts a list into pages. */
export function* inPages<Item>(items: readonly Item[]): Generator<Item[]> {
  for (let start = 0; start < items.length; start += PAGE_SIZE) {
    yield items.slice(start, start + PAGE_SIZE);
  }
}
