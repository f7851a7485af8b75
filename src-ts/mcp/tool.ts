// What a tool is, and how its arguments are checked.

import type { CallToolResult, Tool as Listing } from "@modelcontextprotocol/sdk/types.js";
import { z } from "zod";
import { LociError } from "../errors.js";
import { checkOptions, invalid } from "../options.js";
import { clipText } from "./budget.js";
import { toJson } from "./json.js";

const MESSAGE_TOKENS = 1000;

/** What a tool does to the database: a `change` may replace or remove what was there. */
export type Effect = "read" | "add" | "change";

/** What a server serves, as its instructions and `loci_health` tell it. */
export interface ServerFacts {
  path: string | null;
  scope: string | null;
  readOnly: boolean;
}

/** A tool, ready to be listed and called. */
export interface Tool {
  effect: Effect;
  listing: Listing;
  /** It never rejects: a failure is a result, which the model can read and act on. */
  call(args: Record<string, unknown>): Promise<CallToolResult>;
}

/** What every tool says of itself. */
export interface Description<Input extends z.ZodRawShape> {
  name: string;
  title: string;
  description: string;
  effect: Effect;
  input: Input;
}

/** The checked arguments of a tool. */
export type Arguments<Input extends z.ZodRawShape> = z.infer<z.ZodObject<Input>>;

/** A tool whose result is structured. */
export function defineTool<Input extends z.ZodRawShape, Output extends z.ZodRawShape>(
  tool: Description<Input> & {
    output: Output;
    run(args: Arguments<Input>): object | Promise<object>;
  },
): Tool {
  const check = argumentCheck(tool);
  return {
    effect: tool.effect,
    listing: { ...listingOf(tool), outputSchema: jsonSchema(z.object(tool.output)) },
    async call(args) {
      try {
        const text = toJson(await tool.run(check(args)));
        return { ...textResult(text), structuredContent: JSON.parse(text) };
      } catch (error) {
        const code = error instanceof LociError ? error.code : "INTERNAL";
        return { ...failure(code, error), isError: true };
      }
    },
  };
}

/** A tool as `tools/list` shows it. */
export function listingOf<Input extends z.ZodRawShape>(tool: Description<Input>): Listing {
  const { name, title, description, effect, input } = tool;
  return {
    name,
    title,
    description,
    inputSchema: jsonSchema(z.strictObject(input)),
    annotations: {
      readOnlyHint: effect === "read",
      destructiveHint: effect === "change",
      openWorldHint: false,
    },
  };
}

/** A check of a tool's arguments. A null counts as not given, since some models fill every field. */
export function argumentCheck<Input extends z.ZodRawShape>({ name, input }: Description<Input>) {
  const schema = z.object(input);
  return (args: Record<string, unknown>): Arguments<Input> => {
    checkOptions(args, Object.keys(input), name);
    const given = Object.fromEntries(Object.entries(args).filter(([, value]) => value !== null));
    const [issue] = schema.safeParse(given).error?.issues ?? [];
    if (issue) throw invalid(`${name}: ${issue.path.join(".")}: ${issue.message}.`);
    // Zod's copy would lack a property named `__proto__`.
    return given as Arguments<Input>;
  };
}

/** A result of one text. */
export function textResult(text: string): CallToolResult {
  return { content: [{ type: "text", text }] };
}

/** A failure as `{"error": {"code", "message"}}`. */
export function failure(code: string, error: unknown): CallToolResult {
  const message = clipText(error instanceof Error ? error.message : String(error), MESSAGE_TOKENS);
  return textResult(toJson({ error: { code, message } }));
}

/** Without what a model pays for and learns nothing from, or some provider refuses. */
function jsonSchema(schema: z.ZodObject): Listing["inputSchema"] {
  const { $schema: _, ...plain } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    override({ jsonSchema: part }) {
      if (part.maximum === Number.MAX_SAFE_INTEGER) delete part.maximum;
      if (part.minimum === Number.MIN_SAFE_INTEGER) delete part.minimum;
      delete part.propertyNames;
    },
  });
  return plain as Listing["inputSchema"];
}
