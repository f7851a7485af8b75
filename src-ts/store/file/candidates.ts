import type { CandidateQuery, CandidateSet } from "../candidates.js";
import type { Connection } from "./connection.js";

type Figures = Omit<CandidateSet, "termHolders" | "rows" | "threads">;

interface ColumnType<Column> {
  new (buffer: ArrayBufferLike, offset: number, length: number): Column;
  BYTES_PER_ELEMENT: number;
}

/** The columns come as one run of bytes, in the order in which `push_columns` wrote them. */
export async function gatherCandidates(
  connection: Connection,
  { vectors, ...query }: CandidateQuery,
): Promise<CandidateSet> {
  const [[{ ids, ...figures }, threadCount], bytes] = await connection.exchange<
    [Figures & { ids: string }, number]
  >("candidates", query, vectors);
  const { buffer, byteOffset } = bytes ?? new Uint8Array();
  let offset = byteOffset;
  const take = <Column>(type: ColumnType<Column>, length: number): Column => {
    const column = new type(buffer, offset, length);
    offset += length * type.BYTES_PER_ELEMENT;
    return column;
  };
  const [count, terms] = [ids.length / 32, query.terms.length];
  const [occurredAt, importance] = [take(Float64Array, count), take(Float64Array, count)];
  return {
    ...figures,
    termHolders: take(Uint32Array, terms),
    threads: {
      size: take(Uint32Array, threadCount),
      termHolders: take(Uint32Array, threadCount * terms),
    },
    rows: {
      count,
      ids,
      occurredAt,
      importance,
      accessCount: take(Uint32Array, count),
      length: take(Uint32Array, count),
      entityMatches: take(Uint32Array, count),
      position: take(Uint32Array, count),
      author: take(Int32Array, count),
      thread: take(Int32Array, count),
      cosines: take(Float32Array, count * vectors.length),
      termCounts: take(Uint8Array, count * terms),
    },
  };
}
