import { EyeOff, Pencil, RotateCcw, Trash2 } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { MemoryRecord } from "../../protocol.js";
import { FormDialog } from "../parts/dialog.js";
import { attempt, edit, restore } from "../parts/edits.js";
import { go, href } from "../route.js";

/** Correct and Forget for a live memory; Restore and Erase for a forgotten one. */
export function MemoryActions({ memory }: { memory: MemoryRecord }): JSX.Element {
  const { id } = memory;
  const [dialog, setDialog] = useState<"correct" | "erase" | null>(null);
  const close = (): void => setDialog(null);

  const forget = () => edit("forget", { id }, "Memory forgotten.", () => restore(id));
  async function correct(content: string): Promise<void> {
    if (content === memory.content) throw new Error("The text is unchanged.");
    go(href(`memory/${await edit("correct", { id, content }, "Correction saved.")}`));
  }
  async function erase(): Promise<void> {
    await edit("forget", { id, hard: true }, "Memory erased.");
    go(href("memories", { forgotten: 1 }), { replace: true });
  }

  return (
    <>
      {memory.deletedAt === null ? (
        <>
          <button type="button" onClick={() => attempt(forget())}>
            <EyeOff /> Forget
          </button>
          <button type="button" class="primary" data-key="c" onClick={() => setDialog("correct")}>
            <Pencil /> Correct
          </button>
        </>
      ) : (
        <>
          <button type="button" onClick={() => setDialog("erase")}>
            <Trash2 /> Erase
          </button>
          <button type="button" class="primary" onClick={() => attempt(restore(id))}>
            <RotateCcw /> Restore
          </button>
        </>
      )}
      {dialog === "correct" && (
        <FormDialog
          title="Correct this memory"
          action="Save correction"
          onSubmit={(field) => correct(field("content"))}
          onClose={close}
        >
          <p>The agent will recall the new text. The old one stays in its history.</p>
          <label class="field">
            <span>What is true</span>
            <textarea name="content" dir="auto" rows={6} required defaultValue={memory.content} />
          </label>
        </FormDialog>
      )}
      {dialog === "erase" && (
        <FormDialog
          title="Erase this memory?"
          action="Erase for good"
          danger
          onSubmit={erase}
          onClose={close}
        >
          <p>
            Its text leaves the file, and the summaries and traces that were made from it. This
            cannot be undone.
          </p>
        </FormDialog>
      )}
    </>
  );
}
