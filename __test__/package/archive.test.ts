import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { checkPackage, Package } from "@arethetypeswrong/core";
import { publint } from "publint";
import { beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { ENTRIES } from "../../scripts/entries.mjs";
import { PLATFORM, ROOT } from "../../scripts/lib/run.mjs";
import { filesUnder } from "../../scripts/lib/step.mjs";
import { VERSION } from "../../src-ts/version.js";
import { suiteFolder } from "../support/temp.js";
import { serve } from "../viewer/serve.js";
import { itWorksOffline } from "./offline.js";
import { installInto, npmIn, runIn, runScript } from "./project.js";
import { itWorksAsDocumented } from "./quick-start.js";

describe("the packed archive, installed with scripts off", () => {
  const project = suiteFolder();
  const installed = join(project, "node_modules/locidb");
  const contents = () =>
    filesUnder(installed).map((path) => relative(installed, path).replaceAll("\\", "/"));

  beforeAll(async () => {
    // `npm test` has built it already.
    await npmIn(ROOT, "pack", "--ignore-scripts", "--pack-destination", project);
    await installInto(project, ["--ignore-scripts", `./locidb-${VERSION}.tgz`]);
  }, 600_000);

  itWorksAsDocumented(project);
  if (process.platform === "linux") itWorksOffline(project);

  it("has no install script, and nor has any package that it brings", () => {
    const { packages } = JSON.parse(readFileSync(join(project, "package-lock.json"), "utf8"));
    const names = Object.keys(packages);
    expect(names).toContain("node_modules/locidb");
    expect(names.filter((name) => packages[name].hasInstallScript)).toEqual([]);
  });

  it("holds only what runs, and its notices", () => {
    const kinds = [
      /^(package\.json|README\.md|LICENSE|THIRD_PARTY_NOTICES\.md|licenses\/.*\.txt)$/,
      /^dist\/[\w-]+\.(c?js|d\.c?ts)$/,
      /^dist\/viewer\/[\w-]+\.(html|css|js|svg|woff2|txt)$/,
      RegExp(`^native/(loci\\.${PLATFORM}\\.node|THIRD_PARTY_LICENSES\\.txt)$`),
      /^vendor\/all-MiniLM-L6-v2\/(model\.onnx|tokenizer\.json)$/,
      /^vendor\/onnxruntime\/(package\.json|dist\/\w+\.js)$/,
      RegExp(`^vendor/onnxruntime/bin/napi-v6/${process.platform}/${process.arch}/`),
    ];
    const files = contents();
    expect(files.filter((file) => !kinds.some((kind) => kind.test(file)))).toEqual([]);
    expect(kinds.filter((kind) => !files.some((file) => kind.test(file)))).toEqual([]);
  });

  it("passes Are the Types Wrong, under every module resolution", async () => {
    const files = contents()
      .filter((file) => /^(dist\/|package\.json)/.test(file))
      .map((file) => [`/node_modules/locidb/${file}`, readFileSync(join(installed, file))]);
    const result = await checkPackage(new Package(Object.fromEntries(files), "locidb", VERSION));
    expect(result).toMatchObject({ types: { kind: "included" }, problems: [] });
  });

  it("passes publint", async () => {
    const { messages } = await publint({ pkgDir: installed, pack: false, level: "warning" });
    expect(messages).toEqual([]);
  });

  it("has types that hold under ESM and CommonJS", async () => {
    const source = `
      import { LociDB, type RecallHit } from "locidb";
      export async function first(): Promise<RecallHit | undefined> {
        await using db = await LociDB.open(":memory:");
        // @ts-expect-error
        await db.recall("a", { topK: "ten" });
        return (await db.recall("a"))[0];
      }`;
    for (const name of ["typed.mts", "typed.cts"]) writeFileSync(join(project, name), source);
    const tsc = join(ROOT, "node_modules/typescript/bin/tsc");
    const options = "--noEmit --strict --module node16 --target es2022 --lib es2022 --types node";
    const types = ["--typeRoots", join(ROOT, "node_modules/@types")];
    const files = ["typed.mts", "typed.cts"];
    const command = [process.execPath, tsc, ...options.split(" "), ...types, ...files];
    const result = await runIn(project, command).catch((failure: { stdout: string }) => failure);
    expect(result).toEqual({ stdout: "", stderr: "" });
  });

  it("has a file for every entry point, in both formats", () => {
    const { exports } = JSON.parse(readFileSync(join(installed, "package.json"), "utf8"));
    const built = readdirSync(join(installed, "dist"));
    for (const name of Object.keys(ENTRIES)) {
      expect(exports).toHaveProperty([name === "index" ? "." : `./${name}`]);
      const files = ["js", "cjs", "d.ts", "d.cts"].map((extension) => `${name}.${extension}`);
      expect(built).toEqual(expect.arrayContaining(files));
    }
  });

  it("loads no native code and no other package on import", async () => {
    const source = `
      require("locidb");
      const foreign = Object.keys(require.cache).filter((path) => !path.includes("locidb/dist/"));
      console.log(foreign.filter((path) => path !== __filename).join());`;
    expect((await runScript(project, "light.cjs", source)).stdout).toBe("\n");
  });

  it("lets the process exit in the middle of embedding", async () => {
    const source = `
      import { bundledEmbedder } from "locidb";
      const embedder = bundledEmbedder();
      await embedder.embed(["load the model"], "query");
      embedder.embed(new Array(500).fill("one of a great many texts to embed"), "document");
      await embedder.embed(["by now the bulk is under way"], "query");
      setTimeout(() => process.exit(0), 20);`;
    expect((await runScript(project, "exit.mjs", source)).stderr).toBe("");
  });

  it("says what to do when the model is missing, and stores nothing", async () => {
    const model = join(installed, "vendor/all-MiniLM-L6-v2");
    renameSync(model, `${model}.away`);
    onTestFinished(() => renameSync(`${model}.away`, model));
    const source = `
      import { LociDB } from "locidb";
      const db = await LociDB.open(":memory:");
      await db.memorize("a").catch((error) => console.log(error.code, error.message));
      console.log((await db.stats()).nodeCount);`;
    expect((await runScript(project, "missing.mjs", source)).stdout).toMatch(
      /^EMBEDDING_FAILED .*model\.onnx is missing\. Install locidb again.*\n0\n$/,
    );
  });

  it("serves the viewer, whose libraries it does not install", async () => {
    vi.stubEnv("LOCI_TEST_BIN", join(installed, "dist/loci.js"));
    onTestFinished(() => void vi.unstubAllEnvs());
    const { url } = await serve([":memory:"], { cwd: project });
    for (const file of ["", "page.js", "page.css", "inter-latin.woff2"]) {
      expect((await fetch(url.replace("/?", `/${file}?`))).status).toBe(200);
    }
    expect(readdirSync(join(project, "node_modules")).join()).not.toMatch(/preact|cytoscape|d3-/);
    const licences = readFileSync(join(installed, "dist/viewer/THIRD_PARTY_LICENSES.txt"), "utf8");
    expect(licences).toMatch(/^cytoscape \d/m);
  });

  it("carries the licences of what it bundles", () => {
    const read = (path: string) => readFileSync(join(installed, path), "utf8");
    expect(read("LICENSE")).toMatch(/^MIT License/);
    expect(read("THIRD_PARTY_NOTICES.md")).toContain("all-MiniLM-L6-v2");
    expect(read("licenses/Apache-2.0.txt")).toContain("Apache License");
    expect(read("licenses/onnxruntime.txt")).toContain("Microsoft");
    expect(read("native/THIRD_PARTY_LICENSES.txt")).toMatch(/^napi \d/m);
  });

  it("carries a runtime that has no telemetry uploader", () => {
    const folder = join(
      installed,
      "vendor/onnxruntime/bin/napi-v6",
      process.platform,
      process.arch,
    );
    const files = readdirSync(folder);
    expect(files).toContain("onnxruntime_binding.node");
    // The switch is only in releases that have the uploader.
    const switchable = files.filter((name) =>
      readFileSync(join(folder, name)).includes("ORT_DISABLE_TELEMETRY"),
    );
    expect(switchable).toEqual([]);
  });
});
