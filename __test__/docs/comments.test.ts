// What an editor shows for a public name is its doc comment in the built declarations.

import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript";
import { expect, it } from "vitest";
import { ROOT } from "../../scripts/lib/run.mjs";

const isPrivate = (node: ts.Declaration): boolean =>
  (ts.getCombinedModifierFlags(node) & ts.ModifierFlags.NonPublicAccessibilityModifier) !== 0 ||
  ts.getNameOfDeclaration(node)?.kind === ts.SyntaxKind.PrivateIdentifier;

/** The functions, classes, types, constants and class members of a file that have no comment. */
function undocumented(text: string): string[] {
  const file = ts.createSourceFile("types.d.ts", text, ts.ScriptTarget.Latest, true);
  const documented = new Map<string, boolean>();
  const note = (node: ts.Declaration, prefix = ""): void => {
    const name = ts.getNameOfDeclaration(node)?.getText();
    if (name === undefined || isPrivate(node)) return;
    // One comment serves all of a function's overloads.
    const hasComment = documented.get(prefix + name) || ts.getJSDocCommentsAndTags(node).length > 0;
    documented.set(prefix + name, hasComment);
    if (ts.isClassDeclaration(node)) for (const member of node.members) note(member, `${name}.`);
  };
  for (const statement of file.statements) {
    if (ts.isVariableStatement(statement)) {
      for (const declaration of statement.declarationList.declarations) note(declaration);
    } else if ("name" in statement) note(statement as ts.DeclarationStatement);
  }
  return [...documented].filter(([, hasComment]) => !hasComment).map(([name]) => name);
}

it("finds a name that has no comment", () => {
  const text = "/** A. */\ndeclare class A { #a; private b; c(): void }\ndeclare const d: 1;";
  expect(undocumented(text)).toEqual(["A.c", "d"]);
});

it("gives each public name of every entry point a doc comment", () => {
  const dist = join(ROOT, "dist");
  const files = readdirSync(dist).filter((name) => name.endsWith(".d.ts"));
  expect(files).toContain("index.d.ts");
  expect(files.flatMap((name) => undocumented(readFileSync(join(dist, name), "utf8")))).toEqual([]);
});
