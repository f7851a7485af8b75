import { connectionOf, type GraphReader } from "../reader.js";

/** liel's `stats` report, but for its `path`. */
export interface GraphStats {
  liel_format: "1.0";
  file_size: number;
  node_count: number;
  edge_count: number;
  /** How often each label occurs. */
  node_labels: Record<string, number>;
  edge_labels: Record<string, number>;
}

/** Counts a graph's records and labels. */
export function graphStats(graph: GraphReader): GraphStats {
  const counts = connectionOf(graph).one<Omit<GraphStats, "liel_format" | "file_size">>((native) =>
    native.labelCounts(),
  );
  return { liel_format: "1.0", file_size: graph.info().fileSize, ...counts };
}
