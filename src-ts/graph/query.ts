import type { NativeQuery } from "../native/graph.js";
import { mustBe } from "../options.js";
import { checkCount } from "./arguments.js";
import { type Connection, MAX_ID } from "./connection.js";
import { checkText, Encoder, isPlainObject } from "./encoder.js";
import type { GraphEdge, GraphNode, GraphProperties } from "./types.js";

/** How many records a predicate is first shown when only a few are wanted. */
const FIRST_PAGE = 256;

/**
 * A search for nodes or edges. Each step gives a new query and leaves this one as it is. Whatever
 * the order of the calls, it runs by rising id as labels, conditions, skip, limit.
 */
export interface GraphQuery<Row extends GraphNode | GraphEdge> {
  /** Keeps records with this label. Several calls mean any of them. */
  label(label: string): GraphQuery<Row>;
  /**
   * Keeps records whose properties equal all of these values, or that the predicate accepts.
   * Several calls all apply. Only the first form can use an index.
   */
  where(condition: GraphProperties | ((record: Row) => boolean)): GraphQuery<Row>;
  /** Leaves out the first `count` matches. */
  skip(count: number): GraphQuery<Row>;
  /** Stops after `count` matches. */
  limit(count: number): GraphQuery<Row>;
  /** The matches. */
  fetch(): Row[];
  /** The first match, or null. */
  first(): Row | null;
  /** How many records `fetch` would give. */
  count(): number;
  /** Whether `fetch` would give any. */
  exists(): boolean;
}

/** The query for every node, or for every edge. */
export function queryAll<Row extends GraphNode | GraphEdge>(
  connection: Connection,
  kind: "nodes" | "edges",
): GraphQuery<Row> {
  const edges = kind === "edges";
  const everything = {
    edges,
    labels: [],
    equal: Buffer.alloc(0),
    after: 0,
    skip: 0,
    limit: MAX_ID,
  };
  return new Query<Row>(connection, everything, []);
}

class Query<Row extends GraphNode | GraphEdge> implements GraphQuery<Row> {
  readonly #connection: Connection;
  readonly #query: NativeQuery;
  readonly #predicates: readonly ((record: Row) => boolean)[];

  constructor(
    connection: Connection,
    query: NativeQuery,
    predicates: readonly ((record: Row) => boolean)[],
  ) {
    this.#connection = connection;
    this.#query = query;
    this.#predicates = predicates;
  }

  label(label: string): Query<Row> {
    return this.#with({ labels: [...this.#query.labels, checkText(label, "label")] });
  }

  where(condition: GraphProperties | ((record: Row) => boolean)): Query<Row> {
    if (typeof condition === "function") {
      return new Query(this.#connection, this.#query, [...this.#predicates, condition]);
    }
    if (!isPlainObject(condition)) {
      throw mustBe("The argument of where", "a function or a plain object", condition);
    }
    const values = new Encoder().properties(condition).finish();
    return this.#with({ equal: Buffer.concat([this.#query.equal, values]) });
  }

  skip(count: number): Query<Row> {
    return this.#with({ skip: checkCount(count, "skip") });
  }

  limit(count: number): Query<Row> {
    return this.#with({ limit: checkCount(count, "limit") });
  }

  fetch(): Row[] {
    return this.#predicates.length === 0 ? this.#run(this.#query) : this.#filter();
  }

  first(): Row | null {
    return this.limit(Math.min(this.#query.limit, 1)).fetch()[0] ?? null;
  }

  count(): number {
    if (this.#predicates.length > 0) return this.#filter().length;
    return this.#connection.call((native) => native.count(this.#query));
  }

  exists(): boolean {
    return this.limit(Math.min(this.#query.limit, 1)).count() > 0;
  }

  #with(changes: Partial<NativeQuery>): Query<Row> {
    return new Query(this.#connection, { ...this.#query, ...changes }, this.#predicates);
  }

  #run(query: NativeQuery): Row[] {
    return this.#connection.many((native) => native.fetch(query));
  }

  /** Predicates run here, with no lock held. Under a limit they see pages that grow. */
  #filter(): Row[] {
    const { skip, limit } = this.#query;
    if (limit === 0) return [];
    const matches: Row[] = [];
    let size = limit === MAX_ID ? MAX_ID : FIRST_PAGE;
    for (let after = 0; ; size = Math.min(size * 4, MAX_ID)) {
      const page = this.#run({ ...this.#query, after, skip: 0, limit: size });
      after = page.at(-1)?.id ?? after;
      for (const record of page) {
        if (this.#accepts(record) && matches.push(record) === skip + limit) {
          return matches.slice(skip);
        }
      }
      if (page.length < size) return matches.slice(skip);
    }
  }

  #accepts(record: Row): boolean {
    return this.#predicates.every((predicate) => {
      const verdict: unknown = predicate(record);
      if (typeof verdict === "boolean") return verdict;
      throw mustBe("The result of a where predicate", "true or false", verdict);
    });
  }
}
