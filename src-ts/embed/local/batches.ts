/** Larger batches are no faster, and a question would wait longer behind one. */
const BATCH_TOKENS = 768;
/** What a run costs before its first token, in tokens: it reads all the weights. */
const RUN_COST = 24;

/**
 * Groups rows by length. A batch is padded to its longest row, and padding costs as much as text, so
 * a longer row starts a new batch wherever that is cheaper than padding those before it.
 */
export function* batchByLength(rows: readonly Int32Array[]): Generator<Int32Array[]> {
  let batch: Int32Array[] = [];
  let tokens = 0;
  for (const row of rows.toSorted((a, b) => a.length - b.length)) {
    const padding = batch.length * row.length - tokens;
    const isFull = (batch.length + 1) * row.length > BATCH_TOKENS;
    if (batch.length > 0 && (isFull || padding > RUN_COST)) {
      yield batch;
      [batch, tokens] = [[], 0];
    }
    batch.push(row);
    tokens += row.length;
  }
  if (batch.length > 0) yield batch;
}
