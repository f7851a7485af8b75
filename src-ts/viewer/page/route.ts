// A view and all of its settings live after the `#` of the URL: `#/memories?q=deploy&tag=cloud`.

import { useEffect } from "preact/hooks";
import type { NodeCard } from "../protocol.js";
import { Store } from "./store.js";

/** Where the page is. */
export interface Route {
  view: string;
  id: string;
  params: URLSearchParams;
}

/** Parameters to set. What is empty or undefined is removed. */
export type Params = Record<string, string | number | (string | number)[] | undefined>;

function parse(): Route {
  const [, view = "", id = "", query] = /^#\/([^/?]*)\/?([^?]*)\??(.*)$/s.exec(location.hash) ?? [];
  return { view, id, params: new URLSearchParams(query) };
}

/** The route in the address bar. */
export const route = new Store(parse());
addEventListener("hashchange", () => {
  route.value = parse();
});

/** The address of a view, such as `memories` or `memory/ID`. */
export function href(path: string, changes: Params = {}, base?: URLSearchParams): string {
  const params = new URLSearchParams(base);
  for (const [name, value] of Object.entries(changes)) {
    params.delete(name);
    for (const item of [value ?? []].flat()) if (item !== "") params.append(name, String(item));
  }
  return `#/${path}${params.size > 0 ? `?${params}` : ""}`;
}

/** The address of the present view with some parameters changed. */
export function hrefWith(changes: Params): string {
  const { view, id, params } = route.value;
  return href(id ? `${view}/${id}` : view, changes, params);
}

/** The address of a memory's page, or of another node's. */
export function hrefOf({ id, memoryId }: NodeCard): string {
  return href(memoryId ? `memory/${memoryId}` : `node/${id}`);
}

/** Goes to an address. With `replace`, Back does not return to the present one. */
export function go(address: string, { replace = false } = {}): void {
  history[replace ? "replaceState" : "pushState"](null, "", address);
  route.value = parse();
}

/** One parameter of the present route. */
export function param(name: string): string | undefined {
  return route.value.params.get(name) || undefined;
}

/** Names the tab while the component is shown. */
export function useTitle(title: string): void {
  useEffect(() => {
    document.title = `${title} · LociDB`;
  }, [title]);
}
