// What an agent needs of a project that has installed locidb and nothing else.

import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { StdioClientTransport } from "@modelcontextprotocol/sdk/client/stdio.js";
import { expect, it } from "vitest";
import { connect } from "../mcp/support.js";

/** Declares the tests of the installed MCP server and adapters. */
export function itServesAgents(project: string): void {
  it("starts the installed MCP server, on whichever SDK release the install chose", async () => {
    const args = ["--no", "--", "loci", "mcp", "--db", "mcp.loci"];
    const session = await connect(new StdioClientTransport({ command: "npx", args, cwd: project }));
    await session.call("loci_memorize", { content: "Ada is allergic to peanuts" });
    expect(await session.call("loci_recall", { query: "which food makes her ill?" })).toMatchObject(
      {
        hits: [{ memory: { content: "Ada is allergic to peanuts" } }],
      },
    );
  });

  it("installs no provider's SDK, and loads the adapters that need none", () => {
    const peers = ["openai", "@anthropic-ai/sdk", "@langchain/core", "ai"];
    expect(peers.filter((name) => existsSync(join(project, "node_modules", name)))).toEqual([]);
    const load = createRequire(join(project, "package.json"));
    const names = ["openai", "anthropic", "ai"].flatMap((it) => Object.keys(load(`locidb/${it}`)));
    expect(names).toEqual(["LociMemory", "LociAnthropicMemory", "lociMiddleware"]);
  });
}
