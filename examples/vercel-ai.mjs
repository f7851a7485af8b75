// A model of the Vercel AI SDK that remembers each of its users. Needs OPENAI_API_KEY.

import { openai } from "@ai-sdk/openai";
import { generateText, streamText, wrapLanguageModel } from "ai";
import { lociMiddleware } from "locidb/ai";

const middleware = lociMiddleware(process.argv[2] ?? ":memory:");
const model = wrapLanguageModel({ model: openai.chat("gpt-4o"), middleware });
const providerOptions = { loci: { scope: "user:ada" } };

await generateText({ model, providerOptions, prompt: "I am allergic to peanuts." });

const { textStream } = streamText({
  model,
  providerOptions,
  prompt: "Which snacks should I avoid?",
});
for await (const text of textStream) process.stdout.write(text);
console.log();

await middleware.close();
