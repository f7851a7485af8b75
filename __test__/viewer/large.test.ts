import { expect, it } from "vitest";
import { tempPath } from "../support/temp.js";
import { button, drawnNodes, eventually, rowsOf, section, textsOf, useBrowser } from "./browser.js";
import { writeLarge } from "./large.js";
import { serve } from "./serve.js";

const visit = useBrowser();

const MOST_BYTES = 32_000;
const MOST_ELEMENTS = 1500;

it("fetches and shows only a little of 100,000 memories and a node of 5,000 edges", async () => {
  const path = tempPath();
  const hub = await writeLarge(path);
  const { url } = await serve([path, "--embedder", "none"]);
  const page = await visit(url, "persona");
  const sizes: Promise<number>[] = [];
  page.on("requestfinished", (request) => {
    if (request.method() === "POST") sizes.push(request.sizes().then((it) => it.responseBodySize));
  });
  async function check(route: string, use: () => Promise<unknown>): Promise<void> {
    await page.goto(`${url}#/${route}`);
    await use();
    expect(await page.locator("*").count(), route).toBeLessThan(MOST_ELEMENTS);
    await eventually(() => sizes.length).toBeGreaterThan(0);
    const largest = Math.max(...(await Promise.all(sizes.splice(0))));
    expect(largest, route).toBeLessThan(MOST_BYTES);
  }

  await check("memories", async () => {
    await page.getByText("99,999 memories").waitFor();
    await page.getByLabel("Search memories").fill("note 77777");
    await eventually(() => rowsOf(page).first().textContent()).toMatch(/^Note 77777 /);
    await button(page, "Tag").click();
    await page.getByLabel("Find tags").fill("topic-1999");
    await textsOf(page.locator(".options span")).toEqual(["topic-1999"]);
  });
  await check("memories?forgotten=1", () =>
    textsOf(rowsOf(page)).toEqual(["Note 7001 is about the deploy"]),
  );
  await check(`memory/${hub}`, async () => {
    const links = section(page, "Links");
    await links.getByRole("heading", { name: "Links 5,000" }).waitFor();
    await button(links, "Next").click();
    await links.getByText("Note 4990 ").waitFor();
  });
  await check(`graph?start=${hub}`, async () => {
    await button(page, "More neighbours 4,980 left").click();
    await button(page, "More neighbours 4,960 left").waitFor();
    expect(await drawnNodes(page)).toHaveLength(41);
    await button(page, "Path from here").click();
    await page.getByLabel("Find a node").fill("Ada");
    await button(section(page, "Found"), "Ada").click();
    await page.getByText("A path of 2 steps").waitFor();
  });
  await check("nodes", () => textsOf(page.locator(".node span")).toEqual(["Ada"]));
  await check("time", () => textsOf(page.locator(".travel header b")).toEqual(["99,999"]));
  await check("health", async () => {
    await section(page, "Scores").getByText("99,999 memories").waitFor();
    await page.getByText("the oldest 5,000 of 99,999").waitFor();
  });
}, 600_000);
