import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { strToU8, zipSync } from "fflate";
import { afterEach, describe, expect, it, vi } from "vitest";
import { obtain } from "../../scripts/lib/model-sources.mjs";
import { serve } from "../support/http.js";
import { tempFolder } from "../support/temp.js";

const [FULL, SMALL] = ["full weights", "small weights"];
const FILE = {
  name: "model.onnx",
  digests: [FULL, SMALL].map((text) => createHash("sha256").update(text).digest("hex")),
  requirement: "weights==1.0",
  wheelPath: "weights/model.onnx",
  hubPath: "owner/model/resolve/abc/model.onnx",
};

/** Empty folders, no pip, and a hub that redirects to its file as the real one does. */
async function setUp(onHub: string | null) {
  const requests: unknown[] = [];
  const hub = await serve(({ url }, response) => {
    requests.push(url);
    if (onHub === null) response.writeHead(404).end();
    else if (url === "/blob") response.end(onHub);
    else response.writeHead(302, { location: "/blob" }).end();
  });
  const folder = tempFolder();
  const places = { folder, cache: join(tempFolder(), "cache"), pip: [[join(folder, "pip")]], hub };
  const get = async () => Buffer.from(await obtain(FILE, places)).toString();
  return { places, requests, get, cached: join(places.cache, FILE.name) };
}

/** Confines pip to a folder that holds one wheel. */
function offerWheel(content: string): void {
  const folder = tempFolder();
  const wheel = zipSync({
    [FILE.wheelPath]: strToU8(content),
    "weights-1.0.dist-info/METADATA": strToU8(
      "Metadata-Version: 2.1\nName: weights\nVersion: 1.0\n",
    ),
    "weights-1.0.dist-info/WHEEL": strToU8("Wheel-Version: 1.0\nTag: py3-none-any\n"),
  });
  writeFileSync(join(folder, "weights-1.0-py3-none-any.whl"), wheel);
  vi.stubEnv("PIP_NO_INDEX", "1");
  vi.stubEnv("PIP_FIND_LINKS", folder);
}

afterEach(() => vi.unstubAllEnvs());

describe("obtaining a model file", () => {
  it("asks the hub when there is no pip, and then the cache", async () => {
    const { get, requests } = await setUp(FULL);
    expect([await get(), await get()]).toEqual([FULL, FULL]);
    expect(requests).toEqual([`/${FILE.hubPath}`, "/blob"]);
  });

  it("asks pip before the hub", async () => {
    const { get, places, requests, cached } = await setUp(FULL);
    offerWheel(SMALL);
    places.pip.push(["pip"], ["pip3"], ["python3", "-m", "pip"]);
    expect(await get()).toBe(SMALL);
    expect(readFileSync(cached, "utf8")).toBe(SMALL);
    expect(requests).toEqual([]);
  });

  it("prefers the user's folder to the cache", async () => {
    const { get, places } = await setUp(FULL);
    await get();
    writeFileSync(join(places.folder, FILE.name), SMALL);
    expect(await get()).toBe(SMALL);
  });

  it("replaces a damaged copy in the cache", async () => {
    const { get, places, cached } = await setUp(FULL);
    mkdirSync(places.cache);
    writeFileSync(cached, "full wei");
    expect(await get()).toBe(FULL);
    expect(readFileSync(cached, "utf8")).toBe(FULL);
  });

  it.each([
    ["other weights", /the hub: its SHA-256 is unknown/],
    [null, /pip: it is not installed\n.*the hub: it answered 404.*\n.*set LOCI_MODEL_DIR/],
  ])("keeps nothing, and says why, when the hub has %j", async (onHub, message) => {
    const { get, cached } = await setUp(onHub);
    await expect(get()).rejects.toThrow(message);
    expect(existsSync(cached)).toBe(false);
  });
});
