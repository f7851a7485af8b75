// One Chromium for a test file, and a page in it for each test.

import { type Browser, chromium, type Locator, type Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { findBrowser } from "../../scripts/lib/browser.mjs";

/** Only a hang may run into this, however busy the machine is. */
const PATIENCE_MS = 90_000;

/** Starts the browser that `findBrowser` finds. */
function launch(): Promise<Browser> {
  const executablePath = findBrowser();
  if (!executablePath) {
    throw new Error("These tests need Chromium. Install it, or set LOCI_TEST_BROWSER to its path.");
  }
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

/** Opens a viewer's URL at a route, such as `health`. */
export type Visit = (url: string, route?: string, width?: number) => Promise<Page>;

/**
 * Call it at the top of a file. A test fails if its page throws, breaks its content security policy,
 * opens an alert or asks anything of another server.
 */
export function useBrowser(): Visit {
  let browser: Browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser?.close());

  return async (url, route = "", width = 1280) => {
    const page = await browser.newPage({
      viewport: { width, height: 800 },
      reducedMotion: "reduce",
    });
    const faults: string[] = [];
    page.setDefaultTimeout(PATIENCE_MS);
    page.on("pageerror", (error) => faults.push(String(error.stack)));
    page.on("dialog", (dialog) => faults.push(`A dialog opened: ${dialog.message()}`));
    page.on("console", (message) => {
      const isTrouble = message.type() === "error" || message.type() === "warning";
      // A call that is refused is logged like this, and the page shows that itself.
      if (isTrouble && !message.text().startsWith("Failed to load")) faults.push(message.text());
    });
    page.on("request", (request) => {
      if (new URL(request.url()).origin !== new URL(url).origin) faults.push(request.url());
    });
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(`${url}#/${route}`);
    return page;
  };
}

/** `expect` for a value that the page will soon have. */
export function eventually<Value>(read: () => Value | Promise<Value>) {
  return expect.poll(read, { timeout: PATIENCE_MS, interval: 40 });
}

/** `expect` for the text of each element that matches. */
export function textsOf(locator: Locator) {
  return eventually(() => locator.allTextContents());
}

/** The texts of the memories in a list. */
export function rowsOf(page: Page): Locator {
  return page.getByRole("list", { name: "Memories" }).locator("a.text");
}

/** The part of the page under a heading. */
export function section(page: Page, name: string): Locator {
  return page.getByRole("region", { name, exact: true });
}

/** The button with exactly this name. */
export function button(within: Page | Locator, name: string): Locator {
  return within.getByRole("button", { name, exact: true });
}

/** A node as the canvas has drawn it. */
export interface DrawnNode {
  caption: string;
  color: string;
  onPath: boolean;
  x: number;
  y: number;
}

/** What is on the canvas, which Cytoscape keeps on its container. */
export function drawnNodes(page: Page): Promise<DrawnNode[]> {
  return page.evaluate(`document.querySelector(".canvas")?._cyreg.cy.nodes().map((node) => ({
    caption: node.data("caption"),
    color: node.style("background-color"),
    onPath: node.hasClass("path"),
    ...node.renderedPosition(),
  })) ?? []`);
}

/** Clicks on the canvas where a node is drawn. */
export async function clickNode(page: Page, caption: string): Promise<void> {
  const find = async () => (await drawnNodes(page)).find((node) => node.caption === caption);
  await eventually(find).toBeDefined();
  const { x, y } = (await find()) as DrawnNode;
  await page.locator(".canvas").click({ position: { x, y } });
}
