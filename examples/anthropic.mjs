// Two conversations with Claude, of which the second remembers the first. Needs ANTHROPIC_API_KEY.

import Anthropic from "@anthropic-ai/sdk";
import { LociAnthropicMemory } from "locidb/anthropic";

const memory = new LociAnthropicMemory(process.argv[2] ?? ":memory:");
const anthropic = memory.wrap(new Anthropic(), { scope: "user:ada" });
const request = (content) => ({
  model: "claude-sonnet-5-5",
  max_tokens: 1024,
  messages: [{ role: "user", content }],
});

await anthropic.messages.create(request("I am allergic to peanuts."));

const stream = anthropic.messages.stream(request("Which snacks should I avoid?"));
await stream.on("text", (text) => process.stdout.write(text)).done();
console.log();

await memory.close();
