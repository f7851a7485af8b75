// OpenAI's and Anthropic's endpoints on loopback. They refuse what the real ones refuse.

import type { ServerResponse } from "node:http";
import { serve } from "../../support/http.js";
import { messages } from "./anthropic.js";
import { chatCompletions, responses } from "./openai.js";
import type { Answer, Event, Prompt, Protocol } from "./protocol.js";

const PROTOCOLS: Record<string, Protocol> = {
  "/v1/chat/completions": chatCompletions,
  "/v1/responses": responses,
  "/v1/messages": messages,
};

/** A running provider. */
export interface Provider {
  url: string;
  /** The requests that it accepted. */
  prompts: Prompt[];
  /** Set it to decide the answers. */
  model: (prompt: Prompt) => Answer;
}

/** Serves until the running test ends. By default the model calls a tool once if it has one. */
export async function startProvider(text = "Bergen gets plenty of rain."): Promise<Provider> {
  const provider: Provider = {
    url: "",
    prompts: [],
    model: ({ hasTools, hasToolResult }) =>
      hasTools && !hasToolResult ? { callsTool: true } : { text },
  };
  provider.url = await serve((request, response, json) => {
    const protocol = PROTOCOLS[request.url?.split("?")[0] ?? ""];
    if (!protocol) return refuse(response, 404, "Not found");
    const body = JSON.parse(json);
    try {
      provider.prompts.push({ ...protocol.read(body), hasTools: body.tools?.length > 0, body });
    } catch (error) {
      return refuse(response, 400, (error as Error).message);
    }
    const answer = provider.model(provider.prompts.at(-1) as Prompt);
    const id = `reply${provider.prompts.length}`;
    if (answer.fault === "status") refuse(response, 500, "The model fell over");
    else if (body.stream) stream(response, protocol, answer, id);
    else send(response, 200, protocol.response(answer, id));
  });
  return provider;
}

function send(response: ServerResponse, status: number, body: object): void {
  const ids = { "x-request-id": "request1", "request-id": "request1" };
  response.writeHead(status, { "content-type": "application/json", ...ids });
  response.end(JSON.stringify(body));
}

function refuse(response: ServerResponse, status: number, message: string): void {
  send(response, status, { type: "error", error: { type: "api_error", message } });
}

function stream(response: ServerResponse, protocol: Protocol, answer: Answer, id: string): void {
  const write = (event: Event): void => {
    const name = event.type ? `event: ${event.type}\n` : "";
    response.write(`${name}data: ${JSON.stringify(event)}\n\n`);
  };
  const [opening, closing] = protocol.events(answer, id);
  response.writeHead(200, { "content-type": "text/event-stream" });
  opening.forEach(write);
  if (answer.fault === "stall") return;
  if (answer.fault === "event") write(protocol.errorEvent);
  if (!answer.fault) closing.forEach(write);
  response.end(!answer.fault && protocol === chatCompletions ? "data: [DONE]\n\n" : "");
}
