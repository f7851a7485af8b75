import { Check, CircleCheck } from "lucide-preact";
import type { JSX } from "preact";
import type { ConflictCard, MemoryCard } from "../../protocol.js";
import { formatCount, memoryCount } from "../format.js";
import { useQuery } from "../live.js";
import { useOverview } from "../overview.js";
import { attempt, edit, restore } from "../parts/edits.js";
import { Marked, wordsOf } from "../parts/marked.js";
import { Byline } from "../parts/memory-list.js";
import { cursorOf, Pager } from "../parts/pager.js";
import { Empty, Loaded, Section } from "../parts/states.js";
import { href } from "../route.js";

/** Memories that seem to disagree, side by side. */
export function Conflicts({ scope }: { scope: string | undefined }): JSX.Element {
  const query = useQuery("conflicts", { scope, cursor: cursorOf() });
  return (
    <Section title="Conflicts" count={query.data?.items.length}>
      <Loaded query={query} rows={2}>
        {({ items, cursor, examined, total }) => {
          const reach = `the oldest ${formatCount(examined)} of ${memoryCount(total ?? 0)}`;
          const isWhole = cursor === null && cursorOf() === undefined;
          return (
            <>
              {items.map((conflict) => (
                <Conflict key={conflict.newer.id + conflict.older.id} conflict={conflict} />
              ))}
              {items.length === 0 && (
                <Empty icon={CircleCheck} title={isWhole ? "No conflicts" : "None in this stretch"}>
                  {isWhole
                    ? "No two memories that are alike seem to disagree."
                    : `So far ${reach} have been compared.`}
                </Empty>
              )}
              <Pager next={cursor} nextLabel="Keep looking" />
            </>
          );
        }}
      </Loaded>
    </Section>
  );
}

function Conflict({ conflict }: { conflict: ConflictCard }): JSX.Element {
  const { older, newer, reason, similarity } = conflict;
  const { readOnly } = useOverview();
  const keepBoth = () =>
    edit("settle", { keep: newer.id, other: older.id, keepBoth: true }, "Both are kept.");
  return (
    <article class="card conflict">
      <header>
        <p>
          {reason} <small>{Math.round(similarity * 100)}% alike</small>
        </p>
        {!readOnly && (
          <button type="button" class="quiet" onClick={() => attempt(keepBoth())}>
            Both are right
          </button>
        )}
      </header>
      <Side age="Older" memory={older} other={newer} />
      <Side age="Newer" memory={newer} other={older} />
    </article>
  );
}

function Side(props: { age: string; memory: MemoryCard; other: MemoryCard }): JSX.Element {
  const { age, memory, other } = props;
  const { readOnly } = useOverview();
  const shared = new Set(wordsOf(other.content));
  const keep = () =>
    edit("settle", { keep: memory.id, other: other.id }, "The other memory is forgotten.", () =>
      restore(other.id),
    );
  return (
    <div class="side">
      <h3>{age}</h3>
      <a class="text" dir="auto" data-row href={href(`memory/${memory.id}`)}>
        <Marked text={memory.content} test={(word) => !shared.has(word)} />
      </a>
      <Byline memory={memory} />
      {!readOnly && (
        <button type="button" onClick={() => attempt(keep())}>
          <Check /> Keep the {age.toLowerCase()}
        </button>
      )}
    </div>
  );
}
