// The tools of one database, and the protocol's servers that offer them.

import { Server } from "@modelcontextprotocol/sdk/server/index.js";
import {
  CallToolRequestSchema,
  ErrorCode,
  ListToolsRequestSchema,
  McpError,
} from "@modelcontextprotocol/sdk/types.js";
import type { Graph } from "../graph/graph.js";
import type { LociDB } from "../memory/locidb.js";
import { checkName } from "../memory/values.js";
import { checkBoolean, checkOptions, describe, invalid, oneOf, optional } from "../options.js";
import { isPostgresUrl } from "../store/open.js";
import { VERSION } from "../version.js";
import type { ServedGraph } from "./graph/read.js";
import { instructions } from "./instructions.js";
import { lielFileTools } from "./liel/files.js";
import { lielReadTools } from "./liel/read.js";
import { lielWriteTools } from "./liel/write.js";
import type { ServerFacts, Tool } from "./tool.js";
import { fileTools } from "./tools/files.js";
import { contextTool, healthTool, recallTool, timelineTool } from "./tools/find.js";
import { graphReadTools, graphWriteTools } from "./tools/graph.js";
import { personaTool } from "./tools/persona.js";
import { correctTool, forgetTool, memorizeTool } from "./tools/write.js";

/** Which tools a server has. `liel` is the graph's, under liel's names and in its shapes. */
export type ToolSet = "memory" | "graph" | "all" | "liel";

/** What a server offers. */
export interface McpOptions {
  /** Default `all`, which for a scope or for PostgreSQL is the memory tools. */
  tools?: ToolSet;
  /** Leaves out the tools that write. Default whether the database was opened read-only. */
  readOnly?: boolean;
  /** Confines every tool to this scope. */
  scope?: string;
}

/** The names in `McpOptions`. */
export const MCP_OPTIONS = ["tools", "readOnly", "scope"] as const;

const MEMORY_TOOLS: ((db: LociDB, facts: ServerFacts) => Tool)[] = [
  memorizeTool,
  recallTool,
  contextTool,
  correctTool,
  forgetTool,
  personaTool,
  timelineTool,
  healthTool,
];

const checkToolSet = oneOf<ToolSet>(["memory", "graph", "all", "liel"]);

/** A set of tools, which any number of connections can share. */
export class Service {
  readonly #name: string;
  readonly #tools: Map<string, Tool>;
  readonly #instructions: string;
  readonly #running = new Set<Promise<unknown>>();

  constructor(name: string, tools: Tool[], facts: ServerFacts) {
    const allowed = tools.filter(({ effect }) => effect === "read" || !facts.readOnly);
    this.#name = name;
    this.#tools = new Map(allowed.map((tool) => [tool.listing.name, tool]));
    this.#instructions = instructions(new Set(this.#tools.keys()), facts);
  }

  /** A server for one connection. */
  createServer(): Server {
    const server = new Server(
      { name: this.#name, version: VERSION },
      { capabilities: { tools: {}, logging: {} }, instructions: this.#instructions },
    );
    server.setRequestHandler(ListToolsRequestSchema, () => ({
      tools: [...this.#tools.values()].map((tool) => tool.listing),
    }));
    server.setRequestHandler(CallToolRequestSchema, ({ params }) => {
      const tool = this.#tools.get(params.name);
      if (!tool) {
        throw new McpError(
          ErrorCode.InvalidParams,
          `This server has no tool ${describe(params.name)}.`,
        );
      }
      const result = tool.call(params.arguments ?? {}).finally(() => this.#running.delete(result));
      this.#running.add(result);
      return result;
    });
    return server;
  }

  /** Waits until every call that has arrived is done and its reply has been handed on. */
  async idle(): Promise<void> {
    do {
      await Promise.all(this.#running);
      await new Promise(setImmediate);
    } while (this.#running.size > 0);
  }
}

/** The tools of a database. */
export async function databaseService(db: LociDB, options?: McpOptions): Promise<Service> {
  const given = checkOptions(options, MCP_OPTIONS, "An MCP server");
  const set = optional(given.tools, "tools", checkToolSet) ?? "all";
  const scope = optional(given.scope, "scope", checkName) ?? db.scope;
  const info = db.scope === null ? await db.info() : null;
  const readOnly = optional(given.readOnly, "readOnly", checkBoolean) || (info?.readOnly ?? false);
  const facts = { path: info?.location ?? null, scope, readOnly };

  if (set === "graph" || set === "liel") {
    if (scope !== null) {
      throw invalid("The graph has no scopes, so a scoped server has no graph tools.");
    }
    return graphService(db.graph, set, facts);
  }
  const view = scope === null ? db : db.scoped(scope);
  const hasGraph = set === "all" && scope === null && !isPostgresUrl(facts.path ?? "");
  const tools = [
    ...MEMORY_TOOLS.map((tool) => tool(view, facts)),
    ...(hasGraph ? graphTools(served(db.graph, facts)) : []),
  ];
  return new Service("locidb", tools, facts);
}

/** The tools of a graph alone. */
export function graphService(graph: Graph, set: "graph" | "liel", facts: ServerFacts): Service {
  if (set === "graph") return new Service("locidb", graphTools(served(graph, facts)), facts);
  const exact = served(graph.withExactFloats(), facts);
  const tools = [lielReadTools, lielFileTools, lielWriteTools].flatMap((group) => group(exact));
  return new Service("liel", tools, facts);
}

function graphTools(graph: ServedGraph): Tool[] {
  return [graphReadTools, graphWriteTools, fileTools].flatMap((group) => group(graph));
}

function served(graph: Graph, { path }: ServerFacts): ServedGraph {
  return { graph, path: path === ":memory:" ? null : path };
}
