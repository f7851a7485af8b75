import { z } from "zod";
import type { LociDB } from "../../memory/locidb.js";
import { clipText, mapped, pageOf, windowOf, withCursor } from "../budget.js";
import { defineTool, type ServerFacts, type Tool } from "../tool.js";
import { cursorIn, cursorOut } from "./fields.js";

const KEY_TOKENS = 200;
const VALUE_TOKENS = 1500;

const values = z.record(z.string(), z.string());
const READ = {
  scope: z.string().optional().describe("A scope's own profile, which lies over the general one"),
  cursor: cursorIn,
};

/** `loci_persona`, which on a read-only server only reads. */
export function personaTool(db: LociDB, { readOnly }: ServerFacts): Tool {
  const viewOf = (scope?: string): LociDB => (scope === undefined ? db : db.scoped(scope));
  const common = {
    name: "loci_persona",
    title: "The user's profile",
    output: { persona: values, cursor: cursorOut },
  };
  if (readOnly) {
    return defineTool({
      ...common,
      description: "Read the user's profile: name, role, expertise and lasting preferences.",
      effect: "read",
      input: READ,
      run: ({ scope, cursor }) => show(viewOf(scope), cursor),
    });
  }
  return defineTool({
    ...common,
    description:
      "Read or update the user's profile, which loci_context always includes. Usual keys: name, role, expertise, communication_style, preferences, context. With no arguments it only reads.",
    effect: "change",
    input: {
      set: values.optional().describe("Keys to set. The others stay"),
      remove: z.array(z.string().min(1)).optional().describe("Keys to remove"),
      ...READ,
    },
    async run({ set, remove = [], scope, cursor }) {
      const view = viewOf(scope);
      // A wrong cursor must fail before anything is written.
      windowOf(cursor);
      if (set) await view.updatePersona(set);
      for (const key of remove) await view.clearPersona(key);
      return show(view, cursor);
    },
  });
}

async function show(db: LociDB, cursor: string | undefined): Promise<object> {
  const entries = mapped(Object.entries(await db.getPersona()), ([key, value]) => [
    clipText(key, KEY_TOKENS),
    clipText(value, VALUE_TOKENS),
  ]);
  return withCursor(
    pageOf({ entries }, windowOf(cursor), (page) => ({
      persona: Object.fromEntries(page.entries),
    })),
  );
}
