// Exports, manifests and signatures, in liel's bytes.

import { createHash, createHmac, timingSafeEqual } from "node:crypto";
import { invalid, mustBe } from "../../options.js";
import { isPlainObject } from "../encoder.js";
import { connectionOf, type GraphReader } from "../reader.js";

/** What a signature file holds. */
export interface GraphSignature {
  algorithm: string;
  manifest_sha256: string;
  manifest_version: number;
  signature: string;
  signature_version: number;
}

/** liel's `verify` report. The hash is that of the graph as it is now. */
export interface VerifyReport {
  algorithm: string;
  manifest_sha256: string;
  ok: boolean;
  signature_version: number;
}

/** The graph as liel's export document, in UTF-8. `UNSUPPORTED` if it holds NaN or an infinity. */
export function graphExport(graph: GraphReader): Uint8Array {
  return connectionOf(graph).call((native) => native.exportJson(false));
}

/** The bytes that a signature is taken over. They depend on ids and content, not on layout. */
export function graphManifest(graph: GraphReader): Uint8Array {
  return connectionOf(graph).call((native) => native.exportJson(true));
}

/** Signs the graph's manifest with HMAC-SHA-256. */
export function signGraph(graph: GraphReader, key: Uint8Array): GraphSignature {
  if (!ArrayBuffer.isView(key)) throw mustBe("The key", "a Uint8Array", key);
  if (key.byteLength === 0) throw invalid("The key is empty.");
  const manifest = graphManifest(graph);
  const [hash, hmac] = [createHash("sha256"), createHmac("sha256", key)];
  // One update takes less than 2 GiB.
  for (let start = 0; start < manifest.length; start += 2 ** 30) {
    for (const digest of [hash, hmac]) digest.update(manifest.subarray(start, start + 2 ** 30));
  }
  return {
    algorithm: "hmac-sha256",
    manifest_sha256: hash.digest("hex"),
    manifest_version: 1,
    signature: hmac.digest("hex"),
    signature_version: 1,
  };
}

/** Whether the graph is as it was signed. `INVALID_ARGUMENT` for a missing or mistyped field. */
export function verifyGraph(graph: GraphReader, signature: unknown, key: Uint8Array): VerifyReport {
  if (!isPlainObject(signature)) throw mustBe("A signature", "an object", signature);
  const actual = signGraph(graph, key);
  const matches = Object.entries(actual).map(([name, value]) => {
    const given = signature[name];
    if (typeof given !== typeof value) {
      const expected = typeof value === "string" ? "a string" : "an integer";
      throw mustBe(`The signature's ${name}`, expected, given);
    }
    const [ours, theirs] = [Buffer.from(String(value)), Buffer.from(String(given))];
    return ours.length === theirs.length && timingSafeEqual(ours, theirs);
  });
  const { algorithm, manifest_sha256, signature_version } = actual;
  return { algorithm, manifest_sha256, ok: matches.every(Boolean), signature_version };
}
