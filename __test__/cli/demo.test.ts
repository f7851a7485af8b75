import { readdirSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { chatUrl, suggest } from "../../src-ts/cli/demo/suggestion.js";
import { walkGraph } from "../../src-ts/cli/demo/walk.js";
import { loci } from "../support/cli.js";
import { openAt } from "../support/database.js";
import { type Handler, serve } from "../support/http.js";
import { tempFolder } from "../support/temp.js";

const FROM_THE_GRAPH = "pastry shops, brewing at home, local roasters";

describe("loci demo", () => {
  it("shows each step from real calls, and writes no file", async () => {
    const cwd = tempFolder();
    const { status, stdout, stderr } = await loci(["demo"], { cwd, env: { LOCI_DEMO_LLM: "" } });
    const [, , recall, correction, past, walk, health] = stdout.split(/^\d\. /m);

    expect({ status, stderr }).toEqual({ status: 0, stderr: "" });
    expect(recall).toMatch(/makes her ill\?\s+Ada is allergic to peanuts/);
    expect(correction).toMatch(/our servers\?\s+We deploy on Google Cloud/);
    expect(past).toMatch(/our servers\?\s+We deploy on AWS/);
    expect(walk).toContain(`To explore: ${FROM_THE_GRAPH}\n     (from the graph`);
    expect(health).toMatch(/Overall Health: [\d.]+\/100/);
    expect(health).toContain('   loci recall "');
    expect(readdirSync(cwd)).toEqual([]);
  });

  it("suggests commands that work in a checkout, under npm start", async () => {
    const env = { LOCI_DEMO_LLM: "", npm_package_name: "locidb", npm_lifecycle_event: "start" };
    expect((await loci(["demo"], { env })).stdout).toContain('   npm start -- recall "');
  });

  it("has Ollama phrase the suggestion when asked to", async () => {
    const requests: unknown[] = [];
    const OLLAMA_HOST = await serve((request, response, body) => {
      requests.push({ url: request.url, ...JSON.parse(body) });
      response.end(JSON.stringify({ message: { content: "\ntarts, \u001b[2Jtrams\nAnd more" } }));
    });
    const env = { LOCI_DEMO_LLM: "1", OLLAMA_HOST, OLLAMA_MODEL: "tiny" };
    const { stdout } = await loci(["demo"], { env });

    const messages = [{ role: "user", content: expect.stringContaining("Ada is in Lisbon.") }];
    expect(requests).toEqual([{ url: "/api/chat", model: "tiny", messages, stream: false }]);
    expect(stdout).toContain("To explore: tarts, \\u001b[2Jtrams\n     (from Ollama, tiny)");
  });

  it.each<[string, Handler]>([
    ["an error", (_, response) => response.writeHead(404).end()],
    ["no JSON", (_, response) => response.end("<html>")],
    ["no text", (_, response) => response.end("null")],
    ["a dropped connection", (_, response) => response.destroy()],
  ])("falls back on the graph when Ollama gives %s", async (_, handler) => {
    const walk = walkGraph((await openAt(":memory:")).graph);
    expect(await suggest(walk, { LOCI_DEMO_LLM: "1", OLLAMA_HOST: await serve(handler) })).toEqual({
      text: FROM_THE_GRAPH,
      source: expect.stringMatching(/^the graph, since Ollama failed/),
    });
  });

  it.each([
    [undefined, "http://127.0.0.1:11434/api/chat"],
    ["box.example:80", "http://box.example/api/chat"],
    ["https://box.example/llm/", "https://box.example/llm/api/chat"],
  ])("reads OLLAMA_HOST=%s", (host, url) => {
    expect(chatUrl(host)).toBe(url);
  });
});
