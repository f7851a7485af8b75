import fc from "fast-check";
import { expect, test } from "vitest";
import { LociError } from "../../src-ts/errors.js";
import { parse } from "../../src-ts/mql/parser.js";

const WHERE = "RECALL * FROM memory WHERE ";

test("reads every clause, in any case and spacing", () => {
  const statement = `recall Content,entity_tags , occurredAt
    from MEMORY where similar_to ( 'delivery' , THRESHOLD = .75 ) and importance>=0.7
    AND entity_match([Dropzi, "a b", us-east-1, 2fa,]) AND timestamp within last 30 days
    AND metadata."a b" <> NULL as of "2026-03-01" limit 5 ;`;
  expect(parse(statement)).toEqual({
    kind: "recall",
    columns: [
      { name: "content", field: "content" },
      { name: "entity_tags", field: "entities" },
      { name: "occurredAt", field: "occurredAt" },
    ],
    similarTo: { text: "delivery", threshold: 0.75 },
    conditions: [
      { kind: "field", field: "importance", comparison: { operator: ">=", value: 0.7 } },
      { kind: "entities", entities: ["Dropzi", "a b", "us-east-1", "2fa"] },
      { kind: "window", days: 30 },
      { kind: "metadata", field: "a b", comparison: { operator: "!=", value: null } },
    ],
    asOf: Date.UTC(2026, 2, 1),
    limit: 5,
  });
});

test("what is inside a string stays there", () => {
  expect(parse(`${WHERE}SIMILAR_TO("limit 1 AND scope = 'x'")`)).toMatchObject({
    conditions: [],
    limit: 10,
  });
  const content = String.raw`it's {a: 1}, b: \"2\" in C:\Users\\ \u00e9\n`;
  expect(parse(`MEMORIZE { "content": "${content}", entities: ['o\\'clock'], }`)).toEqual({
    kind: "memorize",
    item: { content: `it's {a: 1}, b: "2" in C:\\Users\\ é\n`, entities: ["o'clock"] },
    autoScore: false,
  });
});

// The place of each error is marked with ‸.
test.each([
  ["‸", "Expected RECALL or MEMORIZE, but found the end"],
  ["‸SELECT * FROM memory", "Expected RECALL or MEMORIZE"],
  ["RECALL ‸nonsense", '"nonsense" is not a field'],
  ["RECALL ‸contnet FROM memory", 'Did you mean "content"?'],
  ["RECALL ‸constructor FROM memory", "is not a field"],
  ["RECALL content, ‸FROM memory", "Expected a field"],
  ["RECALL * FROM ‸memories", "Expected memory"],
  ["RECALL * FROM memory; ‸RECALL * FROM memory", "Expected the end of the statement"],
  ["RECALL * FROM memory LIMIT ‸-1", "whole number"],
  ["RECALL * FROM memory LIMIT ‸1.5", "whole number"],
  ["RECALL * FROM memory LIMIT 1 ‸LIMIT 2", "Expected the end"],
  ["RECALL * FROM memory AS OF ‸'2026-02-30'", "ISO time"],
  ["RECALL * FROM memory AS OF '2026-02-01' ‸AS OF '2026-02-02'", "Expected the end"],
  [`${WHERE}‸`, "Expected a condition"],
  [`${WHERE}importance > 0.5 ‸OR scope = "a"`, "There is no OR"],
  [`${WHERE}‸colour = "red"`, "is not a condition"],
  [`${WHERE}‸SIMILARTO("x")`, 'Did you mean "SIMILAR_TO"?'],
  [`${WHERE}importance > ‸"high"`, "Expected a number"],
  [`${WHERE}importance > ‸1e999`, "too large"],
  [`${WHERE}scope ‸> "a"`, "Expected =, != or IN"],
  [`${WHERE}scope = ‸global`, "Expected a string"],
  [`${WHERE}scope = ‸"open`, "no closing"],
  [`${WHERE}type = ‸"facts"`, 'Did you mean "fact"?'],
  [`${WHERE}metadata.n > ‸TRUE`, "Only numbers and strings"],
  [`${WHERE}importance ‸~ 1`, "no meaning"],
  [`${WHERE}SIMILAR_TO(‸"")`, "empty"],
  [`${WHERE}SIMILAR_TO("a", threshold=‸2)`, "from -1 to 1"],
  [`${WHERE}SIMILAR_TO("a") AND ‸SIMILAR_TO("b")`, "only one"],
  [`${WHERE}timestamp WITHIN LAST 3 ‸WEEKS`, "Expected DAYS"],
  ['MEMORIZE ‸{ scope: "a" }', "needs a content"],
  ['MEMORIZE { content: "😀", ‸colour: "red" }', "is not a key of MEMORIZE"],
  ['MEMORIZE { content: "a", ‸content: "b" }', "given twice"],
  ['MEMORIZE { content: "a" ‸scope: "b" }', 'Expected "," or "}"'],
  ['MEMORIZE { content: "a", importance: 1 } ‸WITH AUTO_SCORE', "not both"],
])("refuses %s", (marked, problem) => {
  const column = Array.from(marked).indexOf("‸") + 1;
  const attempt = (): unknown => parse(marked.replace("‸", ""));
  expect(attempt).toThrow(expect.objectContaining({ code: "PARSE" }));
  expect(attempt).toThrow(`at line 1, column ${column}: `);
  expect(attempt).toThrow(problem);
});

test("an error points into its line, with no control character", () => {
  expect(() => parse("RECALL *\r\nFROM memory\n\tLIMIT ten \u001b[2J\n;")).toThrow(
    [
      'MQL error at line 3, column 8: Expected a number, but found "ten".',
      "   LIMIT ten  [2J",
      "         ^",
    ].join("\n"),
  );
});

test("any text survives as a JSON string", () => {
  fc.assert(
    fc.property(fc.string({ unit: "binary" }), (content) => {
      expect(parse(`MEMORIZE {content: ${JSON.stringify(content)}}`)).toMatchObject({
        item: { content },
      });
    }),
    { seed: 1 },
  );
});

test("any run of tokens parses or is a PARSE error", () => {
  const pieces = [
    ..."AND AS OF LIMIT IN NULL metadata scope importance timestamp WITHIN LAST DAYS".split(" "),
    ..."SIMILAR_TO ENTITY_MATCH content ( ) [ ] { } , . : ; = < 1 'a' \" \\ 😀".split(" "),
  ];
  const tails = fc.array(fc.constantFrom(...pieces), { maxLength: 8 });
  fc.assert(
    fc.property(fc.constantFrom(WHERE, "MEMORIZE { ", "RECALL "), tails, (head, tail) => {
      try {
        return parse(head + tail.join(" ")).kind !== undefined;
      } catch (error) {
        return error instanceof LociError && error.code === "PARSE";
      }
    }),
    { seed: 1, numRuns: 2000 },
  );
});
