// The arrays of a native export. The Python package reads the first two and ignores the rest.

/** In the order in which they are written. */
export const NATIVE_SECTIONS = [
  "nodes",
  "edges",
  "deleted_nodes",
  "deleted_edges",
  "persona",
  "traces",
  "graph_nodes",
  "graph_edges",
  "tombstones",
] as const;

export type NativeSection = (typeof NATIVE_SECTIONS)[number];

/** Rises when an older LociDB could no longer restore an export in full. */
export const NATIVE_VERSION = 1;
