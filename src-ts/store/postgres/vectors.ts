// Vectors in pgvector's binary form. They are searched at unit length, so that an inner product is
// the cosine, a zero vector scores 0, and no sum of squares overflows a 32-bit float.

import { LociError } from "../../errors.js";

/** As far from 1 as rounding leaves the length of a vector that its model normalised. */
const UNIT_TOLERANCE = 1e-6;

/** The vector at unit length. One that is so already, or is zero, is returned itself. */
export function toUnit(vector: Float32Array): Float32Array {
  let squares = 0;
  for (let at = 0; at < vector.length; at++) squares += (vector[at] as number) ** 2;
  if (vector.length === 0 || !Number.isFinite(squares)) {
    throw new LociError("INVALID_ARGUMENT", "A vector must be one or more finite numbers.");
  }
  const length = Math.sqrt(squares);
  if (length === 0 || Math.abs(length - 1) <= UNIT_TOLERANCE) return vector;
  return vector.map((value) => value / length);
}

/** The dimension, two unused bytes, and the values, all big-endian. */
export function encodeVector(vector: Float32Array): Buffer {
  const words = new Uint32Array(1 + vector.length);
  putVector(words, 0, vector);
  return Buffer.from(words.buffer).swap32();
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
  const header = [dimensions, hasNulls, typeId, vectors.length, firstIndex];
  const words = new Uint32Array(vectors.reduce((sum, it) => sum + 2 + it.length, header.length));
  words.set(header);
  let at = header.length;
  for (const vector of vectors) {
    words[at] = 4 + vector.byteLength;
    putVector(words, at + 1, vector);
    at += 2 + vector.length;
  }
  return Buffer.from(words.buffer).swap32();
}

function putVector(words: Uint32Array, at: number, vector: Float32Array): void {
  words[at] = vector.length << 16;
  words.set(new Uint32Array(vector.buffer, vector.byteOffset, vector.length), at + 1);
}
