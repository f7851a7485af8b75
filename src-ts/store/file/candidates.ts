import { type CandidateQuery, type CandidateSet, idOfRow } from "../candidates.js";
import type { Connection } from "./connection.js";

type Figures = Pick<CandidateSet, "total" | "meanLength" | "cosineMean" | "cosineDeviation">;

const ID_BYTES = 16;

interface ColumnType<Column> {
  new (buffer: ArrayBufferLike, offset: number, length: number): Column;
  BYTES_PER_ELEMENT: number;
}

/** The columns come as one run of bytes, in the order in which `push_columns` wrote them. */
export async function gatherCandidates(
  connection: Connection,
  { vectors, ...query }: CandidateQuery,
): Promise<CandidateSet> {
  const [[figures, count, threadCount], bytes] = await connection.read<
    [Figures & { estimated?: true }, number, number]
  >("candidates", query, vectors);
  const { total, meanLength, cosineMean, cosineDeviation, estimated } = figures;
  const { buffer, byteOffset } = bytes ?? new Uint8Array();
  const ids = Buffer.from(buffer, byteOffset, count * ID_BYTES).toString("hex");
  let offset = byteOffset + count * ID_BYTES;
  const take = <Column>(type: ColumnType<Column>, length: number): Column => {
    const column = new type(buffer, offset, length);
    offset += length * type.BYTES_PER_ELEMENT;
    return column;
  };
  const terms = query.terms.length;
  const [occurredAt, importance] = [take(Float64Array, count), take(Float64Array, count)];
  const sequences = take(Uint32Array, count);
  const lookUp = async <Found>(name: string, rows: number[], asked?: Float32Array[]) => {
    const places = rows.map((row) => [sequences[row], idOfRow(set.rows, row)]);
    return (await connection.read<Found[]>(name, places, asked))[0];
  };
  const set: CandidateSet = {
    total,
    meanLength,
    cosineMean,
    cosineDeviation,
    lookup: {
      texts: (rows) => lookUp("candidateTexts", rows),
      memories: (rows) => lookUp("candidateMemories", rows, estimated ? vectors.slice(-1) : []),
    },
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
  return set;
}
