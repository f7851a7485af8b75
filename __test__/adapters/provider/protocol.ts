// What the three stand-in APIs have in common.

/** A request as the model would see it. */
export interface Prompt {
  system: string;
  /** The user's latest text. */
  user: string;
  /** Whether the conversation ends with a tool's result. */
  hasToolResult: boolean;
  hasTools: boolean;
  body: Record<string, unknown>;
}

/** What the model does. */
export interface Answer {
  text?: string;
  /** Calls the tool `weather`. */
  callsTool?: boolean;
  /** Runs into the token limit. */
  cutShort?: boolean;
  /** Refuses with 500; or, half way through a stream, sends an error, ends it or goes silent. */
  fault?: "status" | "event" | "drop" | "stall";
}

/** One server-sent event. */
export type Event = { type?: string } & Record<string, unknown>;

/** One API of a provider. */
export interface Protocol {
  /** Throws on a request that the provider would refuse. */
  read(body: Record<string, unknown>): Omit<Prompt, "body" | "hasTools">;
  response(answer: Answer, id: string): object;
  /** The events that carry the text, and those that end the reply. */
  events(answer: Answer, id: string): [opening: Event[], closing: Event[]];
  errorEvent: Event;
}

/** The arguments of every tool call. */
export const TOOL_INPUT = { city: "Oslo" };

/** Enforces one of the provider's rules. */
export function demand(holds: unknown, rule: string): asserts holds {
  if (!holds) throw new Error(rule);
}

/** Refuses a parameter that the provider does not know. */
export function allowOnly(body: object, known: string): void {
  for (const name of Object.keys(body)) {
    demand(known.split(/\s+/).includes(name), `Unrecognized request argument: ${name}`);
  }
}

/** A message's content, as a string or as parts. */
export type Content = string | null | { type: string; text?: string; [more: string]: unknown }[];

/** The text of a message's content. */
export function plain(content: Content | undefined): string {
  return Array.isArray(content)
    ? content.map((part) => part.text ?? "").join("\n")
    : (content ?? "");
}

/** A text as the pieces that a stream sends. */
export function pieces(text = ""): string[] {
  return text.match(/\S+\s*|\s+/g) ?? [];
}
