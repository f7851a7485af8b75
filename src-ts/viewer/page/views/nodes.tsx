// The nodes that are not memories: all of a liel file, and what the graph API added to one of ours.

import { Boxes, SearchX, Waypoints } from "lucide-preact";
import type { JSX } from "preact";
import { formatCount, plural } from "../format.js";
import { useQuery } from "../live.js";
import { narrow } from "../parts/filters.js";
import { cursorOf, Pager } from "../parts/pager.js";
import { LabelDot, Links, NodeLink, Properties, Sources } from "../parts/related.js";
import { SearchBox } from "../parts/search-box.js";
import { Empty, Loaded, Section } from "../parts/states.js";
import { href, param, route, useTitle } from "../route.js";
import { useStore } from "../store.js";

/** Nodes, found by label and by the text of their properties. */
export function NodesView(): JSX.Element {
  useStore(route);
  useTitle("Nodes");
  const [text, label] = [param("q"), param("label")];
  const labels = useQuery("labels", {});
  const query = useQuery("nodes", { text, label, cursor: cursorOf() });
  return (
    <div class="page">
      <h1 class="unseen">Nodes</h1>
      <SearchBox
        main
        label="Search nodes"
        placeholder="Find a node by its text, or by #id"
        value={text ?? ""}
        onSearch={(q) => narrow({ q }, { replace: true })}
      />
      <div class="filters">
        {labels.data?.map(({ value, count }) => (
          <button
            type="button"
            class="toggle"
            key={value}
            aria-pressed={value === label}
            onClick={() => narrow({ label: value === label ? undefined : value })}
          >
            <LabelDot label={value} /> <span>{value}</span> <small>{formatCount(count)}</small>
          </button>
        ))}
      </div>
      <Loaded query={query} rows={6}>
        {({ items, cursor, total }) => (
          <>
            {items.length > 0 ? (
              <>
                <p class="caption" role="status">
                  {total === null ? "Nodes that contain this text" : plural(total, "node")}
                </p>
                <ul class="card lines" aria-label="Nodes">
                  {items.map((node) => (
                    <li key={node.id}>
                      <NodeLink node={node} /> <code class="id">#{node.id}</code>
                    </li>
                  ))}
                </ul>
              </>
            ) : text || label ? (
              <Empty icon={SearchX} title="No node matches">
                Try other words, or <a href={href("nodes")}>show every node</a>.
              </Empty>
            ) : (
              <Empty icon={Boxes} title="No nodes yet">
                They appear here as they are written.
              </Empty>
            )}
            <Pager next={cursor} />
          </>
        )}
      </Loaded>
    </div>
  );
}

/** One node, with its properties and its edges. */
export function NodeView(): JSX.Element {
  const { id } = useStore(route);
  useTitle(`Node ${id}`);
  return (
    <div class="page">
      <Loaded query={useQuery("node", { id })}>
        {({ card, properties }) => (
          <>
            <header class="heading">
              <p class="crumbs">
                <a href={href("nodes")}>Nodes</a> / <code>#{card.id}</code>
              </p>
              <a class="button" href={href("graph", { start: card.id })} data-key="g">
                <Waypoints /> Show in graph
              </a>
            </header>
            <article class="card statement">
              <h1 dir="auto">{card.title}</h1>
              <div class="byline">
                {card.labels.map((label) => (
                  <a key={label} class="label" href={href("nodes", { label })}>
                    <LabelDot label={label} /> {label}
                  </a>
                ))}
              </div>
            </article>
            <Section title="Properties">
              {Object.keys(properties).length > 0 ? (
                <Properties values={properties} />
              ) : (
                <p class="none">It has no properties.</p>
              )}
            </Section>
            <Sources id={id} />
            <Links id={id} />
          </>
        )}
      </Loaded>
    </div>
  );
}
