// Vectors cross to the addon beside the JSON, as one run of floats: for each owner in turn, how
// many vectors it has, and then each one's length and values.

/** Reused, since the addon copies what it is given before it returns. */
let scratch = new Float32Array(0);
const LARGEST_KEPT = 1 << 20;

/** The result is only good until the next call. */
export function packVectors(owners: readonly (readonly Float32Array[])[]): Float32Array {
  let size = owners.length;
  for (const vectors of owners) for (const vector of vectors) size += 1 + vector.length;
  const floats = size > scratch.length ? new Float32Array(size) : scratch;
  if (size <= LARGEST_KEPT) scratch = floats;
  let at = 0;
  for (const vectors of owners) {
    floats[at++] = vectors.length;
    for (const vector of vectors) {
      floats[at++] = vector.length;
      floats.set(vector, at);
      at += vector.length;
    }
  }
  return floats.subarray(0, size);
}

/** Gives each owner its vectors, each in a buffer of its own. */
export function unpackVectors(
  bytes: Uint8Array | null | undefined,
  owners: readonly ({ vectors?: Float32Array[] } | null)[],
): void {
  if (!bytes) return;
  const floats = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  let at = 0;
  const nextCount = (): number => floats[at++] ?? 0;
  for (const owner of owners) {
    if (!owner) continue;
    owner.vectors = Array.from({ length: nextCount() }, () => {
      const length = nextCount();
      at += length;
      return floats.slice(at - length, at);
    });
  }
}
