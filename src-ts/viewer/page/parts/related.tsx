// What a memory or another node is joined to.

import { ArrowLeft, ArrowRight, ExternalLink } from "lucide-preact";
import type { JSX } from "preact";
import type { NodeCard, SourceCard } from "../../protocol.js";
import { useQuery } from "../live.js";
import { hrefOf } from "../route.js";
import { labelColor } from "../theme.js";
import { cursorOf, Pager } from "./pager.js";
import { Loaded, Section } from "./states.js";

/** The colour of a label, as the graph draws it. */
export function LabelDot({ label }: { label: string | undefined }): JSX.Element {
  return <i class="dot" style={{ background: `var(--${labelColor(label)})` }} />;
}

/** A link to a node's page, on one line. */
export function NodeLink({ node }: { node: NodeCard }): JSX.Element {
  return (
    <a class={node.forgotten ? "node gone" : "node"} data-row href={hrefOf(node)}>
      <LabelDot label={node.labels[0]} />
      <span dir="auto">{node.title}</span>
      {node.memoryId === null && <small>{node.labels.join(", ")}</small>}
      {node.forgotten && <small>forgotten</small>}
    </a>
  );
}

/** The edges of the node or the memory with this id. */
export function Links({ id }: { id: string }): JSX.Element {
  const query = useQuery("connections", { id, cursor: cursorOf("links") });
  return (
    <Section title="Links" count={query.data?.total}>
      <Loaded query={query} rows={2}>
        {({ items, cursor }) => (
          <>
            {items.length === 0 ? (
              <p class="none">Nothing is linked to it.</p>
            ) : (
              <ul class="card lines">
                {items.map(({ label, outgoing, other }, index) => (
                  <li key={index}>
                    <span class="edge" title={`${outgoing ? "Outgoing" : "Incoming"}: ${label}`}>
                      {outgoing ? <ArrowRight aria-label="to" /> : <ArrowLeft aria-label="from" />}
                      <span>{label}</span>
                    </span>
                    <NodeLink node={other} />
                  </li>
                ))}
              </ul>
            )}
            <Pager name="links" next={cursor} />
          </>
        )}
      </Loaded>
    </Section>
  );
}

/** What the node or the memory with this id rests on. */
export function Sources({ id }: { id: string }): JSX.Element {
  const query = useQuery("sources", { id, cursor: cursorOf("sources") });
  return (
    <Section title="Sources" count={query.data?.total}>
      <Loaded query={query} rows={1}>
        {({ items, cursor }) => (
          <>
            {items.length === 0 ? (
              <p class="none">No source is recorded.</p>
            ) : (
              <ul class="card lines">
                {items.map((source) => (
                  <Source key={source.node.id} source={source} />
                ))}
              </ul>
            )}
            <Pager name="sources" next={cursor} />
          </>
        )}
      </Loaded>
    </Section>
  );
}

function Source({ source }: { source: SourceCard }): JSX.Element {
  const { node, edgeLabel, depth, location } = source;
  return (
    <li>
      <span class="edge" title={depth > 1 ? `${depth} steps away` : edgeLabel}>
        <span>
          {"· ".repeat(depth - 1)}
          {edgeLabel}
        </span>
      </span>
      <NodeLink node={node} />
      {/* Stored text becomes a link only if it is a web address, and never `javascript:`. */}
      {location !== null && /^https?:\/\//i.test(location) && (
        <a class="outside" href={location} title={location} target="_blank" rel="noreferrer">
          Open <ExternalLink />
        </a>
      )}
    </li>
  );
}

/** Named values, such as a node's properties or a memory's metadata. */
export function Properties({ values }: { values: object }): JSX.Element {
  return (
    <dl class="card properties">
      {Object.entries(values).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd dir="auto">
            {typeof value === "string" ? value : <code>{JSON.stringify(value, null, 2)}</code>}
          </dd>
        </div>
      ))}
    </dl>
  );
}
