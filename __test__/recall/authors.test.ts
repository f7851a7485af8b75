import { expect, test } from "vitest";
import { inFirstPerson, namedAuthors, speaksOf } from "../../src-ts/recall/question/authors.js";

const AUTHORS = [
  "Ada Lovelace",
  "Ada Yonath",
  "Julie",
  "Mark",
  "Will",
  "Zoë",
  "user",
  "田中",
  "🙂",
];

test.each([
  ["Where did Julie meet Mark?", ["Julie", "Mark"]],
  ["where did mark meet julie", ["Mark", "Julie"]],
  ["What did Ada Lovelace write?", ["Ada Lovelace"]],
  ["What did Ada write?", ["Ada Lovelace", "Ada Yonath"]],
  ["What is Zoe's job?", ["Zoë"]],
  ["What did Will say?", ["Will"]],
  ["田中さんは何を食べましたか", ["田中"]],
  ["Will it rain in July?", []],
  ["How do I mark it as read?", []],
])("%s names %j", (question, names) => {
  expect(namedAuthors(question, AUTHORS).map(({ name }) => name)).toEqual(names);
});

test("a role in lower case may only be a noun", () => {
  expect(namedAuthors("How are user passwords kept?", AUTHORS)).toMatchObject([
    { name: "user", certain: false },
  ]);
});

test("a question is put in its subject's own words", () => {
  const question = "Where did Ada Lovelace leave Julie’s keys?";
  const spans = namedAuthors(question, AUTHORS).flatMap((author) => author.spans);
  expect(inFirstPerson(question, spans)).toBe("Where did I leave my keys?");
});

test.each([
  ["Ada is allergic to nuts.", true],
  ["I lent the van to Ada.", true],
  ["That is Ada Lovelace's desk", true],
  ["Thanks, Ada!", false],
  ["Hey Ada how are you?", false],
  ["Ada Lovelace, look at this.", false],
  ["Canada is cold.", false],
])("%s speaks of Ada: %s", (text, expected) => {
  expect(speaksOf(text, "Ada Lovelace")).toBe(expected);
});
