import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Tokenizer } from "@huggingface/tokenizers";
import { describe, expect, it } from "vitest";
import { TokenWindows } from "../../src-ts/embed/local/tokens.js";
import { MODEL_FOLDER, REFERENCE } from "./support.js";

const [CLS, SEP, WORD] = [101, 102, 2773];
const path = join(MODEL_FOLDER, "tokenizer.json");
const tokens = await TokenWindows.load(path, 256);

async function windows(text: string, prefix?: string): Promise<number[][]> {
  return (await tokens.of(text, prefix)).map((row) => [...row]);
}

describe("token windows", () => {
  it.each(REFERENCE)("equal the reference's ids for text %#", async ({ text, tokenIds }) => {
    expect(await windows(text)).toEqual([tokenIds]);
  });

  it.each([
    [0, [2]],
    [254, [256]],
    [255, [256, 35, 34]],
    [476, [256, 256, 34]],
    [477, [256, 256, 35, 34]],
  ])("cut %i tokens into lengths %j", async (count, lengths) => {
    expect(await windows("word ".repeat(count))).toEqual(
      lengths.map((length) => [CLS, ...new Array(length - 2).fill(WORD), SEP]),
    );
  });

  it.each([
    ["prose", Array.from({ length: 3000 }, (_, i) => `unbelievably café-${i}`).join(" ")],
    ["text without spaces", `東${"京🙂都".repeat(4000)}`],
  ])("hold every token of long %s, as if it were read at once", async (_, text) => {
    const whole = new Tokenizer(JSON.parse(readFileSync(path, "utf8")), {}).encode(text).ids;
    const rows = await windows(text);
    expect(rows.pop()).toEqual([CLS, ...whole.slice(-33)]);
    const joined = rows.flatMap((row, index) => row.slice(index ? 33 : 1, -1));
    expect(joined).toEqual(whole.slice(1, -1));
  });

  it("each start with the prefix", async () => {
    const [opening = []] = await windows("passage:");
    const rows = await windows("word ".repeat(300), "passage: ");
    expect(rows.map((row) => row.slice(0, 4))).toEqual(
      new Array(3).fill([...opening.slice(0, -1), WORD]),
    );
    await expect(windows("a", "word ".repeat(300))).rejects.toThrow("no room");
  });

  it("let the event loop turn while a long text is read", async () => {
    let turned = false;
    setImmediate(() => {
      turned = true;
    });
    await windows("word ".repeat(5000));
    expect(turned).toBe(true);
  });
});
