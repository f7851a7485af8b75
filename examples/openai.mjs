// Two conversations with OpenAI, of which the second remembers the first. Needs OPENAI_API_KEY.

import { LociMemory } from "locidb/openai";
import OpenAI from "openai";

const memory = new LociMemory(process.argv[2] ?? ":memory:");
const openai = memory.wrap(new OpenAI(), { scope: "user:ada" });

await openai.chat.completions.create({
  model: "gpt-4o",
  messages: [{ role: "user", content: "I am allergic to peanuts." }],
});

const response = await openai.responses.create({
  model: "gpt-4o",
  input: "Which snacks should I avoid?",
});
console.log(response.output_text);

await memory.close();
