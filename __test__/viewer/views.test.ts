import { copyFileSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import type { Page } from "playwright-core";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { type Graph, LociDB } from "../../src-ts/index.js";
import { graphFile, lielFile } from "../support/graph.js";
import { tempPostgresUrl } from "../support/postgres.js";
import { suiteFolder, tempPath } from "../support/temp.js";
import {
  button,
  clickNode,
  drawnNodes,
  eventually,
  rowsOf,
  section,
  textsOf,
  useBrowser,
} from "./browser.js";
import { type Sample, TEXT, writeSample } from "./sample.js";
import { serve } from "./serve.js";

const visit = useBrowser();
const file = join(suiteFolder(), "sample.loci");
let sample: Sample;

beforeAll(async () => {
  sample = await writeSample(file);
});

const firstRow = (page: Page) => eventually(async () => (await rowsOf(page).allTextContents())[0]);
const captions = (page: Page) =>
  eventually(async () => (await drawnNodes(page)).map((node) => node.caption));

describe("search", () => {
  it("finds by meaning as one types, says why, and leaves the file alone", async () => {
    const before = readFileSync(file);
    const { url, stop } = await serve([file]);
    const page = await visit(url);
    await page.getByLabel("Search memories").pressSequentially("which food makes her ill?");
    await eventually(() => page.url()).toContain("q=which+food+makes+her+ill");
    await page.locator(".loaded[aria-busy=false] .ranking").first().waitFor();
    await firstRow(page).toBe(TEXT.allergy);

    const ranking = page.locator(".ranking").first();
    await ranking.getByText("Why").click();
    await ranking.getByRole("rowheader", { name: "Meaning", exact: true }).waitFor();
    const shares = (await ranking.locator("td.number").allTextContents()).map(Number);
    const score = Number(await ranking.locator("summary b").textContent());
    expect(shares.reduce((sum, share) => sum + share)).toBeCloseTo(score, 1);

    await page.reload();
    await firstRow(page).toBe(TEXT.allergy);
    expect(await page.getByLabel("Search memories").inputValue()).toBe("which food makes her ill?");
    await stop();
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  it("pages, and narrows by tag, author, date and being forgotten", async () => {
    const page = await visit((await serve([file])).url);
    await eventually(() => rowsOf(page).count()).toBe(20);
    await button(page, "Next").click();
    await eventually(() => rowsOf(page).count()).toBe(sample.live - 20);

    await button(page, "Tag").click();
    await page.getByLabel("Find tags").fill("ap");
    await textsOf(page.locator(".options span")).toEqual(["maps", "api"]);
    await button(page, "api 2").click();
    await textsOf(rowsOf(page)).toEqual([TEXT.newLimit, TEXT.oldLimit]);
    await button(page, "Author").click();
    await page.getByRole("button", { name: /^Tomas/ }).click();
    await textsOf(rowsOf(page)).toEqual([TEXT.oldLimit]);
    await page.goBack();
    await button(page, "Dates").click();
    await page.getByLabel("Happened from").fill(sample.dayOf(12));
    await textsOf(rowsOf(page)).toEqual([TEXT.newLimit]);
    await page.getByLabel("Happened until").fill(sample.dayOf(13));
    await page.getByText("No memory matches").waitFor();
    await page.keyboard.press("Escape");

    await page.getByRole("link", { name: "clear the search" }).click();
    await button(page, "Forgotten").click();
    await textsOf(rowsOf(page)).toEqual([TEXT.forgotten, TEXT.secondRegion, TEXT.firstRegion]);
    await page.getByLabel("Search memories").fill("aws");
    await textsOf(rowsOf(page)).toEqual([TEXT.firstRegion]);
  });
});

it("shows a memory with its corrections, sources, traces and links", async () => {
  const page = await visit((await serve([file])).url, `memory/${sample.ids.region.slice(0, 10)}`);
  await textsOf(page.locator(".statement p")).toEqual([TEXT.region]);
  const chain = section(page, "Corrections").getByRole("link");
  await textsOf(chain).toEqual([TEXT.firstRegion, TEXT.secondRegion, TEXT.region]);
  const outside = section(page, "Sources").getByRole("link", { name: "Open" });
  expect(await outside.getAttribute("href")).toBe("https://wiki.example/atlas/adr-014");
  await section(page, "Used in answers").getByText("Can we promise Velo Cargo").waitFor();

  await chain.first().click();
  await page.getByRole("link", { name: "See the current version" }).click();
  await section(page, "Links").getByRole("link", { name: "Atlas Project" }).click();
  await textsOf(page.getByRole("heading", { level: 1 })).toEqual(["Atlas"]);
  await section(page, "Links").getByText("LEADS").waitFor();
});

describe("the graph", () => {
  it("starts from a hit, grows by clicks, colours by label and shows a path", async () => {
    const page = await visit((await serve([file])).url, "memories?q=data+stays+in+the+EU");
    await rowsOf(page).getByText("europe-west4").click();
    await page.getByRole("link", { name: "Show in graph" }).click();
    await captions(page).toContain("Atlas");
    await captions(page).not.toContain("Ines");
    await clickNode(page, "Atlas");
    await captions(page).toContain("Ines");
    const colors = new Map((await drawnNodes(page)).map((node) => [node.caption, node.color]));
    expect(colors.get("Ines")).toBe(colors.get("Mara"));
    expect(colors.get("Ines")).not.toBe(colors.get("Atlas"));

    await clickNode(page, "Ines");
    await section(page, "Chosen node").getByText("Ines").waitFor();
    await button(page, "Path from here").click();
    await page.getByLabel("Find a node").fill("Tomas");
    await button(section(page, "Found"), "Tomas").click();
    const path = ["Ines", "Atlas", "Routing engine", "Tomas"];
    await textsOf(section(page, "Path").locator("li span")).toEqual(path);
    await page.reload();
    await eventually(async () => {
      const drawn = await drawnNodes(page);
      return drawn.flatMap((node) => (node.onPath ? node.caption : [])).sort();
    }).toEqual([...path].sort());

    await button(page, "Path from here").click();
    await page.getByLabel("Find a node").fill("colleague");
    await button(section(page, "Found"), "Nobody's colleague").click();
    await page.getByText("No path joins these two.").waitFor();
  });

  it("starts from a tag", async () => {
    const page = await visit((await serve([file])).url, "graph");
    await button(page, "Tag").click();
    await button(page, "api 2").click();
    const listed = section(page, "In the drawing").locator("button span");
    await textsOf(listed).toEqual([TEXT.newLimit, TEXT.oldLimit]);
    await captions(page).toContain("#api");
  });
});

it("charts memories over time, and shows the store as it was", async () => {
  const page = await visit((await serve([file])).url, "time?tag=cloud");
  await textsOf(page.locator(".travel header b")).toEqual(["5"]);
  await page.getByLabel("As the store was on").fill(sample.dayOf(65));
  await textsOf(rowsOf(page)).toEqual([TEXT.firstRegion]);
  await page.getByRole("slider").press("ArrowRight");
  await textsOf(rowsOf(page)).toEqual([TEXT.secondRegion]);
  expect(page.url()).toContain(`asOf=${sample.dayOf(64)}`);
  const bars = page.locator(".chart .bar title");
  await textsOf(bars.filter({ hasText: "1 held of 1" })).toHaveLength(1);
  expect(await bars.count()).toBeGreaterThan(4);

  await page.getByRole("link", { name: "Search these" }).click();
  await page.getByLabel("Search memories").fill("where is it hosted?");
  await page.locator(".ranking").waitFor();
  await textsOf(rowsOf(page)).toEqual([TEXT.secondRegion]);
});

it("shows the five scores, the gaps, and a conflict side by side", async () => {
  const db = await LociDB.open(file, { readOnly: true });
  const [whole, scoped] = [await db.health(), await db.health({ scope: "user:mara" })];
  await db.close();
  const page = await visit((await serve([file])).url, "health");
  const scores = section(page, "Scores").locator("dd b");
  await textsOf(scores).toEqual(Object.values(whole.dimensions).map(String));
  await textsOf(page.locator(".side .text")).toEqual([TEXT.oldLimit, TEXT.newLimit]);
  await textsOf(page.locator(".side mark")).toEqual(["100", "500"]);
  const [older, newer] = await Promise.all(
    [0, 1].map((n) => page.locator(".side").nth(n).boundingBox()),
  );
  expect(newer?.y).toBe(older?.y);

  await button(page, "Scope").click();
  await page.getByRole("button", { name: /^user:mara/ }).click();
  await textsOf(scores).toEqual(Object.values(scoped.dimensions).map(String));
  await section(page, "Gaps").getByText("Only 3 memories are stored.").waitFor();
  await page.getByText("No conflicts").waitFor();
});

it("works from the keyboard, in both themes", async () => {
  const page = await visit((await serve([file])).url, "health");
  const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
  await section(page, "Scores").waitFor();
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  await eventually(background).not.toBe(light);
  await page.keyboard.press("t");
  await eventually(background).toBe(light);

  await page.keyboard.press("?");
  await page.getByRole("dialog", { name: "Keyboard shortcuts" }).waitFor();
  await page.keyboard.press("Escape");
  await page.getByRole("dialog", { includeHidden: true }).waitFor({ state: "detached" });
  await page.keyboard.press("/");
  await page.locator("input:focus").waitFor();
  await page.keyboard.type("expired certificate outage");
  await firstRow(page).toBe(TEXT.incident);
  await page.keyboard.press("ArrowDown");
  await page.keyboard.press("Enter");
  await textsOf(page.locator(".statement p")).toEqual([TEXT.incident]);

  await page.keyboard.press("g");
  await captions(page).toContain("Tomas");
  await button(section(page, "In the drawing"), "Tomas").press("Enter");
  await captions(page).toContain("Routing engine");
  await page.keyboard.press("4");
  await textsOf(page.getByRole("heading", { level: 1 })).toEqual(["Time"]);
});

it("fits every view on a phone", async () => {
  const { url } = await serve([file]);
  const page = await visit(url, "", 360);
  const views = {
    "memories?q=deploy": ".ranking",
    [`memory/${sample.ids.region}`]: ".trace",
    nodes: ".node",
    graph: "canvas",
    time: ".hit",
    health: ".conflict",
    persona: ".prompt",
  };
  for (const [route, last] of Object.entries(views)) {
    await page.goto(`${url}#/${route}`);
    await page.locator(last).first().waitFor();
    await eventually(() => page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  }
});

it("shows empty, loading and failed views, and what another process writes", async () => {
  const path = tempPath();
  const db = await LociDB.open(path, { embedder: null });
  onTestFinished(() => db.close());
  const { url, stop } = await serve([path, "--embedder", "none"]);
  const page = await visit(url);
  const empties = {
    graph: "Nothing to draw",
    time: "Nothing has happened yet",
    health: "No memories are stored.",
    persona: "No persona yet",
    "memory/abcdef": "Not found",
    "node/99": "Not found",
    nowhere: "There is no such view",
    memories: "No memories yet",
  };
  for (const [route, words] of Object.entries(empties)) {
    await page.goto(`${url}#/${route}`);
    await page.getByText(words).waitFor();
  }
  const { id } = await db.memorize("Written meanwhile");
  await textsOf(rowsOf(page)).toEqual(["Written meanwhile"]);
  await db.correct(id, "Corrected meanwhile");
  await textsOf(rowsOf(page)).toEqual(["Corrected meanwhile"]);

  await page.route("**/api/health", () => {});
  await page.getByRole("link", { name: "Health" }).click();
  await page.getByText("No conflicts").waitFor();
  expect(await page.getByRole("status", { name: "Loading" }).count()).toBe(1);

  await stop();
  await page.locator(".banner").getByText("The viewer has stopped").waitFor();
  await page.getByRole("link", { name: "Persona" }).click();
  await button(page, "Try again").waitFor();
});

describe("other kinds of database", () => {
  it("shows one of liel's files, and loads it again when it is replaced", async () => {
    const team = (graph: Graph, ...names: string[]): void => {
      const project = graph.addNode(["Project"], { name: "Atlas", big: 2n ** 60n });
      for (const name of names) graph.addEdge(graph.addNode(["Person"], { name }), "OWNS", project);
    };
    const path = graphFile((graph) => team(graph, "Ada"), "team.liel");
    const page = await visit((await serve([path])).url);
    const names = page.locator(".node span");
    await textsOf(names).toEqual(["Atlas", "Ada"]);
    await textsOf(page.getByRole("navigation").locator("span")).toEqual(["Nodes", "Graph"]);

    const next = graphFile((graph) => team(graph, "Ada", "Bo"), "team.liel");
    copyFileSync(next, `${path}.new`);
    renameSync(`${path}.new`, path);
    await button(page, "Person 2").click();
    await page.getByLabel("Search nodes").fill("BO");
    await textsOf(names).toEqual(["Bo"]);
    await names.click();
    await section(page, "Links").getByRole("link").click();
    await section(page, "Properties").getByText("1152921504606846976").waitFor();
    await page.getByRole("link", { name: "Show in graph" }).click();
    await captions(page).toEqual(["Atlas", "Bo", "Ada"]);
  });

  it("describes every node of a file that liel wrote, whatever its values", async () => {
    const { ask } = await serve([lielFile("types")]);
    const { nodes } = await ask("scene", {});
    expect(nodes.length).toBeGreaterThan(0);
    for (const card of nodes) expect((await ask("node", { id: `${card.id}` })).card).toEqual(card);
  });

  it("shows a database on PostgreSQL, without the graph", async () => {
    const location = await tempPostgresUrl();
    const db = await LociDB.open(location, { embedder: null });
    onTestFinished(() => db.close());
    const page = await visit((await serve([location, "--embedder", "none"])).url);
    await page.getByText("No memories yet").waitFor();
    for (const text of ["First", "Second"]) await db.memorize(text, { entities: ["both"] });
    await rowsOf(page).getByText("Second").click();
    await textsOf(section(page, "Links").locator(".node span")).toEqual(["First"]);
    expect(await page.getByRole("link", { name: /graph/i }).count()).toBe(0);
  });
});
