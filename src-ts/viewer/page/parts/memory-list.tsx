import type { JSX } from "preact";
import type { Hit, MemoryCard } from "../../protocol.js";
import { formatAge, formatMoment } from "../format.js";
import { href } from "../route.js";
import { Marked, wordsOf } from "./marked.js";
import { Ranking } from "./ranking.js";

const TAGS_IN_A_ROW = 4;

/** Words too common to be worth marking. */
const COMMON = new Set(
  "the and are was were for our what which who when where why how does did with that this".split(
    " ",
  ),
);

/** Whether a word starts like one of the query's. It guides the eye, and is no part of ranking. */
function resembles(query: string): (word: string) => boolean {
  const starts = wordsOf(query)
    .filter((word) => word.length > 2 && !COMMON.has(word))
    .map((word) => word.replace(/(?<=.{4})(s|ed|ing)$/, ""));
  return (word) => starts.some((start) => word.startsWith(start));
}

/** A time in brief, and in full under the pointer. */
export function When({ time }: { time: string }): JSX.Element {
  return (
    <time dateTime={time} title={formatMoment(time)}>
      {formatAge(time)}
    </time>
  );
}

/** Links to the memories that have each tag. */
export function Tags({ tags }: { tags: string[] }): JSX.Element {
  return (
    <>
      {tags.map((tag) => (
        <a key={tag} class="tag" href={href("memories", { tag })}>
          {tag}
        </a>
      ))}
    </>
  );
}

/** What kind of memory it is, unless that is the plain kind. */
function Badges({ memory }: { memory: MemoryCard }): JSX.Element {
  const kind = memory.summaryLevel > 0 ? "summary" : memory.type;
  return (
    <>
      {kind !== "memory" && (
        <span class="badge" data-kind={kind}>
          {kind}
        </span>
      )}
      {memory.deletedAt !== null && (
        <span class="badge" data-kind="forgotten">
          now forgotten
        </span>
      )}
    </>
  );
}

/** One line of the facts about a memory. */
export function Byline({ memory }: { memory: MemoryCard }): JSX.Element {
  return (
    <div class="byline">
      <Badges memory={memory} />
      <span class="facts-line">
        <When time={memory.occurredAt} />
        {memory.author !== null && <span>{memory.author}</span>}
        <span>{memory.scope}</span>
      </span>
      <Tags tags={memory.entities.slice(0, TAGS_IN_A_ROW)} />
    </div>
  );
}

/** Memories that each link to their page. */
export function MemoryList({ hits, query = "" }: { hits: Hit[]; query?: string }): JSX.Element {
  return (
    <ol class="card rows" aria-label="Memories">
      {hits.map(({ memory, ranking }) => (
        <li key={memory.id} class="hit">
          <a class="text" dir="auto" data-row href={href(`memory/${memory.id}`)}>
            <Marked text={memory.content} test={resembles(query)} />
          </a>
          <Byline memory={memory} />
          {ranking && <Ranking ranking={ranking} />}
        </li>
      ))}
    </ol>
  );
}
