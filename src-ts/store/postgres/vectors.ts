// Vectors in pgvector's binary form. They are searched at unit length, so that an inner product is
// the cosine, a zero vector scores 0, and no sum of squares overflows a 32-bit float.

import { LociError } from "../../errors.js";

/** As far from 1 as rounding leaves the length of a vector that its model normalised. */
const UNIT_TOLERANCE = 1e-6;

/** The vector at unit length. One that is so already, or is zero, is returned itself. */
export function toUnit(vector: Float32Array): Float32Array {
  let squares = 0;
  for (const value of vector) squares += value * value;
  if (vector.length === 0 || !Number.isFinite(squares)) {
    throw new LociError("INVALID_ARGUMENT", "A vector must be one or more finite numbers.");
  }
  const length = Math.sqrt(squares);
  if (length === 0 || Math.abs(length - 1) <= UNIT_TOLERANCE) return vector;
  return vector.map((value) => value / length);
}

/** The dimension, two unused bytes, and the values, all big-endian. */
export function encodeVector(vector: Float32Array): Buffer {
  const bytes = Buffer.alloc(4 + vector.byteLength);
  bytes.writeUInt16BE(vector.length);
  bytes.set(new Uint8Array(vector.buffer, vector.byteOffset, vector.byteLength), 4);
  bytes.subarray(4).swap32();
  return bytes;
}

/** The reverse of `encodeVector`. */
export function decodeVector(bytes: Buffer): Float32Array {
  const vector = new Float32Array(bytes.readUInt16BE());
  const values = Buffer.from(vector.buffer);
  bytes.copy(values, 0, 4);
  values.swap32();
  return vector;
}

/** A binary `vector[]`. `typeId` is the type's oid, which differs from database to database. */
export function encodeVectorArray(vectors: readonly Float32Array[], typeId: number): Buffer {
  const [dimensions, hasNulls, firstIndex] = [1, 0, 1];
  return Buffer.concat([
    words(dimensions, hasNulls, typeId, vectors.length, firstIndex),
    ...vectors.map(encodeVector).flatMap((bytes) => [words(bytes.length), bytes]),
  ]);
}

function words(...values: number[]): Buffer {
  return Buffer.from(Uint32Array.from(values).buffer).swap32();
}
