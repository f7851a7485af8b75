import { EyeOff, Waypoints } from "lucide-preact";
import type { ComponentChildren, JSX } from "preact";
import type { MemoryCard, MemoryRecord } from "../../protocol.js";
import type { ResultOf } from "../client.js";
import { formatCount, formatMoment, memoryCount, plural } from "../format.js";
import { useQuery } from "../live.js";
import { useOverview } from "../overview.js";
import { Tags, When } from "../parts/memory-list.js";
import { cursorOf, Pager } from "../parts/pager.js";
import { Links, Properties, Sources } from "../parts/related.js";
import { Loaded, Section } from "../parts/states.js";
import { href, route, useTitle } from "../route.js";
import { useStore } from "../store.js";
import { MemoryActions } from "./memory-actions.js";

/** Longer texts are set smaller, as prose. */
const HEADLINE_LENGTH = 280;

/** One memory, and all that is known about it. */
export function MemoryView(): JSX.Element {
  const { id } = useStore(route);
  useTitle(`Memory ${id.slice(0, 8)}`);
  return (
    <div class="page wide">
      <Loaded query={useQuery("memory", { id })}>{(data) => <Memory {...data} />}</Loaded>
    </div>
  );
}

function Memory({ memory, history, versions }: ResultOf<"memory">): JSX.Element {
  const { readOnly, nodeCount } = useOverview();
  const { id, content, deletedAt, metadata } = memory;
  const successor = history.findLast((version) => version.deletedAt === null);
  return (
    <>
      <header class="heading">
        <h1 class="crumbs">
          <a href={href("memories")}>Memories</a> / <code>{id.slice(0, 8)}</code>
        </h1>
        <div class="actions">
          {nodeCount !== null && (
            <a class="button" href={href("graph", { start: id })} data-key="g">
              <Waypoints /> Show in graph
            </a>
          )}
          {!readOnly && <MemoryActions memory={memory} />}
        </div>
      </header>
      <div class="columns">
        <div>
          {deletedAt !== null && (
            <p class="notice">
              <EyeOff />
              <span>
                {successor ? "Replaced" : "Forgotten"} on {formatMoment(deletedAt)}. The agent no
                longer recalls it.{" "}
                {successor && <a href={href(`memory/${successor.id}`)}>See the current version</a>}
              </span>
            </p>
          )}
          <article class="card statement">
            <p dir="auto" class={content.length > HEADLINE_LENGTH ? "prose" : undefined}>
              {content}
            </p>
            {memory.entities.length > 0 && (
              <div class="byline">
                <Tags tags={memory.entities} />
              </div>
            )}
          </article>
          {versions > 1 && <Corrections id={id} history={history} versions={versions} />}
          {nodeCount !== null && <Sources id={id} />}
          <Traces id={id} />
          <Links id={id} />
          {metadata && Object.keys(metadata).length > 0 && (
            <Section title="Metadata">
              <Properties values={metadata} />
            </Section>
          )}
        </div>
        <Facts memory={memory} />
      </div>
    </>
  );
}

function Facts({ memory }: { memory: MemoryRecord }): JSX.Element {
  const sameAs = (name: "scope" | "type" | "author" | "thread") =>
    memory[name] && <a href={href("memories", { [name]: memory[name] })}>{memory[name]}</a>;
  const facts: Record<string, ComponentChildren> = {
    Scope: sameAs("scope"),
    Type: sameAs("type"),
    Author: sameAs("author"),
    Thread: sameAs("thread"),
    Happened: formatMoment(memory.occurredAt),
    Stored: formatMoment(memory.timestamp),
    Importance: String(Number(memory.importance.toFixed(2))),
    Recalled: memory.accessCount === 0 ? "Never" : plural(memory.accessCount, "time"),
    "Last recalled": memory.lastAccessed && <When time={memory.lastAccessed} />,
    Key: memory.key && <code>{memory.key}</code>,
    Id: <code class="whole">{memory.id}</code>,
  };
  return (
    <dl class="facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

function Corrections(props: { id: string; history: MemoryCard[]; versions: number }): JSX.Element {
  const { id, history, versions } = props;
  return (
    <Section title="Corrections">
      <ol class="chain">
        {history.map((version) => (
          <li key={version.id} class={version.deletedAt === null ? "live" : undefined}>
            <a
              dir="auto"
              data-row
              href={href(`memory/${version.id}`)}
              aria-current={version.id === id ? "page" : undefined}
            >
              {version.content}
            </a>
            <span class="facts-line">
              <When time={version.timestamp} />
              {version.deletedAt === null && <span>current</span>}
              {version.id === id && <span>shown above</span>}
            </span>
          </li>
        ))}
      </ol>
      {versions > history.length && (
        <p class="none">
          The nearest {history.length} of {formatCount(versions)} versions. Open one to go further.
        </p>
      )}
    </Section>
  );
}

function Traces({ id }: { id: string }): JSX.Element {
  const query = useQuery("traces", { id, cursor: cursorOf("traces") });
  return (
    <Section title="Used in answers" count={query.data?.total}>
      <Loaded query={query} rows={1}>
        {({ items, cursor }) => (
          <>
            {items.length === 0 ? (
              <p class="none">No trace records an answer that used it.</p>
            ) : (
              <ol class="card rows">
                {items.map((trace) => (
                  <li key={trace.id} class="trace">
                    <strong dir="auto">{trace.query}</strong>
                    {trace.response && <p dir="auto">{trace.response}</p>}
                    <span class="facts-line">
                      <When time={trace.timestamp} />
                      <span>made from {memoryCount(trace.memoryCount)}</span>
                      <span>trace {trace.id.slice(0, 8)}</span>
                    </span>
                  </li>
                ))}
              </ol>
            )}
            <Pager name="traces" next={cursor} />
          </>
        )}
      </Loaded>
    </Section>
  );
}
