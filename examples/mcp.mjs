// Serves a database over MCP from inside a program, and calls it as an agent would.

import { Client } from "@modelcontextprotocol/sdk/client/index.js";
import { StreamableHTTPClientTransport } from "@modelcontextprotocol/sdk/client/streamableHttp.js";
import { LociDB } from "locidb";
import { serveMcpHttp } from "locidb/mcp";

const db = await LociDB.open(process.argv[2] ?? ":memory:");
const server = await serveMcpHttp(db, { scope: "user:ada" });

const client = new Client({ name: "example", version: "1.0.0" });
const requestInit = { headers: { Authorization: `Bearer ${server.token}` } };
await client.connect(new StreamableHTTPClientTransport(new URL(server.url), { requestInit }));

await client.callTool({
  name: "loci_memorize",
  arguments: { content: "Ada is allergic to peanuts" },
});
const { structuredContent } = await client.callTool({
  name: "loci_recall",
  arguments: { query: "which snacks should she avoid?" },
});
console.log(structuredContent.hits[0].memory.content);

await client.close();
await server.close();
await db.close();
