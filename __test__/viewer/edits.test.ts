import { copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it, onTestFinished } from "vitest";
import { LociDB } from "../../src-ts/index.js";
import { suiteFolder, tempPath } from "../support/temp.js";
import { button, drawnNodes, eventually, rowsOf, section, textsOf, useBrowser } from "./browser.js";
import { type Sample, TEXT, writeSample } from "./sample.js";
import { serve } from "./serve.js";

const visit = useBrowser();
const original = join(suiteFolder(), "sample.loci");
let ids: Sample["ids"];

beforeAll(async () => {
  ({ ids } = await writeSample(original));
});

/** A copy of the sample, open both in the browser and here. */
async function openCopy(route: string, ...flags: string[]) {
  const path = tempPath();
  copyFileSync(original, path);
  const db = await LociDB.open(path, { embedder: null });
  onTestFinished(() => db.close());
  const { url } = await serve([path, ...flags]);
  const isLive = (id: string) => eventually(async () => (await db.get(id))?.deletedAt === null);
  return { path, db, url, isLive, page: await visit(url, route) };
}

it("corrects a memory", async () => {
  const { db, page } = await openCopy(`memory/${ids.allergy}`);
  const text = "Mara is allergic to walnuts.\nPeanuts are fine.";
  await button(page, "Correct").click();
  expect(await page.getByLabel("What is true").inputValue()).toBe(TEXT.allergy);
  await button(page, "Save correction").click();
  await page.getByText("The text is unchanged.").waitFor();
  await page.getByLabel("What is true").fill(text);
  await page.keyboard.press("Control+Enter");

  await textsOf(section(page, "Corrections").getByRole("link")).toEqual([TEXT.allergy, text]);
  expect(await db.history(ids.allergy)).toMatchObject([
    { deletedAt: expect.any(Date) },
    { content: text, scope: "user:mara", entities: ["team"], deletedAt: null },
  ]);
});

it("keeps what was typed when another process has replaced the memory", async () => {
  const { db, page } = await openCopy(`memory/${ids.allergy}`);
  await button(page, "Correct").click();
  await page.getByLabel("What is true").fill("My version");
  await db.correct(ids.allergy, "The agent's version");
  await page.getByText("See the current version").waitFor();
  await button(page, "Save correction").click();
  await page.getByText("has been corrected or forgotten since").waitFor();
  expect(await page.getByLabel("What is true").inputValue()).toBe("My version");
  expect(await db.history(ids.allergy)).toHaveLength(2);
});

it("forgets, undoes, restores and erases", async () => {
  const { path, db, page, isLive } = await openCopy(`memory/${ids.allergy}`);
  for (const back of ["Undo", "Restore"]) {
    await button(page, "Forget").click();
    await page.getByText("The agent no longer recalls it.").waitFor();
    await isLive(ids.allergy).toBe(false);
    await button(page, back).click();
    await isLive(ids.allergy).toBe(true);
  }
  await button(page, "Forget").click();
  await button(page, "Erase").click();
  expect(readFileSync(path).includes("allergic to peanuts")).toBe(true);
  await button(page, "Erase for good").click();
  await textsOf(rowsOf(page)).toEqual([TEXT.forgotten, TEXT.secondRegion, TEXT.firstRegion]);
  expect(await db.get(ids.allergy)).toBeNull();
  expect(readFileSync(path).includes("allergic to peanuts")).toBe(false);
});

it("edits the persona, and a scope's own", async () => {
  const { db, page } = await openCopy("persona");
  const save = async (value: string): Promise<void> => {
    await page.getByLabel("Value").fill(value);
    await button(page, "Save").click();
  };
  await button(page, "Add a field").click();
  await page.getByLabel("Name", { exact: true }).fill("role");
  await save("Overwritten by mistake");
  await page.getByText("There is a field of this name already").waitFor();
  await page.getByLabel("Name", { exact: true }).fill("language");
  await save("Dutch");
  await button(page, "Edit name").click();
  await save("Mara de Wit");
  await button(page, "Remove role").click();
  await eventually(() => db.getPersona()).toEqual({ language: "Dutch", name: "Mara de Wit" });
  await textsOf(page.locator(".persona dt")).toEqual(["language", "name"]);

  await button(page, "Scope").click();
  await page.getByRole("button", { name: /^project:atlas/ }).click();
  await button(page, "Edit language").click();
  await save("English");
  await eventually(() => db.scoped("project:atlas").getPersona("language")).toBe("English");
  expect(await db.getPersona("language")).toBe("Dutch");
});

it("settles a conflict for either side, or for both", async () => {
  const { page, isLive } = await openCopy("health");
  const sides = [
    ["Keep the newer", ids.newLimit, ids.oldLimit],
    ["Keep the older", ids.oldLimit, ids.newLimit],
  ] as const;
  for (const [choice, kept, dropped] of sides) {
    await button(page, choice).click();
    await page.getByText("No conflicts").waitFor();
    await isLive(dropped).toBe(false);
    await isLive(kept).toBe(true);
    await button(page, "Undo").click();
  }
  await button(page, "Both are right").click();
  await page.getByText("Both are kept.").waitFor();
  await page.reload();
  await page.getByText("No conflicts").waitFor();
  await isLive(ids.oldLimit).toBe(true);
  await isLive(ids.newLimit).toBe(true);
});

it("offers no edit with --read-only", async () => {
  const { page, url } = await openCopy("", "--read-only");
  await page.getByText("Read-only").waitFor();
  const edits = /Correct|Forget|Restore|Erase|Keep the|Both are|Add a|Edit|Remove/;
  const views = {
    [`memory/${ids.region}`]: TEXT.region,
    [`memory/${ids.forgotten}`]: TEXT.forgotten,
    health: TEXT.oldLimit,
    persona: "Engineering lead",
  };
  for (const [route, words] of Object.entries(views)) {
    await page.goto(`${url}#/${route}`);
    await page.getByText(words).first().waitFor();
    expect(await page.getByRole("button", { name: edits }).allTextContents()).toEqual([]);
  }
});

it("shows markup as text wherever it is stored", async () => {
  const script = "<script>alert(1)</script>";
  const image = "<img src=x onerror=alert(2)>";
  const path = tempPath("<b>.loci");
  const db = await LociDB.open(path, { embedder: null });
  const fields = { entities: [image], scope: script, author: image, thread: script };
  const source = { url: "javascript:alert(3)", title: script };
  const same = { ...fields, source, metadata: { [script]: image }, embedding: [1, 0] };
  const old = await db.memorize(script, same);
  const memory = await db.correct(old.id, `${script} is ${image}`, same);
  await db.memorize(`${script} is not ${image}`, same);
  await db.storeTrace({ query: script, response: image, memoryIds: [memory.id] });
  await db.setPersona(script, image);
  const node = db.graph.addNode([image], { name: script, [image]: [script] });
  db.graph.addEdge(memory, image, node);
  await db.close();

  const { url } = await serve([path, "--embedder", "none"]);
  const page = await visit(url);
  const views = {
    "memories?q=script+onerror": ".ranking",
    [`memory/${memory.id}`]: "[aria-label=Sources] .node",
    nodes: ".toggle",
    [`node/${node.id}`]: ".edge",
    time: ".hit",
    health: ".conflict",
    persona: ".prompt",
    [`graph?tag=${encodeURIComponent(image)}&open=${node.id}`]: ".legend",
  };
  for (const [route, last] of Object.entries(views)) {
    await page.goto(`${url}#/${route}`);
    await page.locator(last).first().waitFor();
    await eventually(() => page.locator("main").textContent()).toContain(script);
    await eventually(() => page.locator("main").textContent()).toContain(image);
    expect(await page.locator("main :is(script, img, [href^=javascript])").count()).toBe(0);
  }
  expect((await drawnNodes(page))[0]?.caption).toMatch(/^#<img src=x/);
  await textsOf(page.locator(".brand strong")).toEqual(["<b>.loci"]);
});
