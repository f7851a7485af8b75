import { EyeOff, Inbox, Info, SearchX } from "lucide-preact";
import type { JSX } from "preact";
import { memoryCount, plural } from "../format.js";
import { useQuery } from "../live.js";
import { DatesMenu, FacetMenu, filterInUrl, narrow } from "../parts/filters.js";
import { MemoryList } from "../parts/memory-list.js";
import { cursorOf, Pager } from "../parts/pager.js";
import { SearchBox } from "../parts/search-box.js";
import { Empty, Loaded } from "../parts/states.js";
import { href, param, route, useTitle } from "../route.js";
import { useStore } from "../store.js";

/** The latest memories, or those that answer a question. */
export function MemoriesView(): JSX.Element {
  useStore(route);
  useTitle("Memories");
  const text = param("q") ?? "";
  const forgotten = param("forgotten") !== undefined;
  const filter = filterInUrl();
  const query = useQuery("memories", { query: text, filter, forgotten, cursor: cursorOf() });
  const isNarrowed = text.trim() !== "" || Object.values(filter).some(Boolean);
  return (
    <div class="page">
      <h1 class="unseen">Memories</h1>
      <SearchBox
        main
        label="Search memories"
        placeholder={forgotten ? "Find text in forgotten memories" : "Ask what the agent would ask"}
        value={text}
        onSearch={(q) => narrow({ q }, { replace: true })}
      />
      <div class="filters">
        <FacetMenu name="scope" />
        <FacetMenu name="tag" />
        <FacetMenu name="type" />
        <FacetMenu name="author" />
        <FacetMenu name="thread" />
        <DatesMenu />
        <button
          type="button"
          class="toggle"
          aria-pressed={forgotten}
          onClick={() => narrow({ forgotten: forgotten ? undefined : 1, asOf: undefined })}
        >
          <EyeOff /> Forgotten
        </button>
      </div>
      <Loaded query={query} rows={6}>
        {({ items, cursor, total, notice }) => (
          <>
            {notice && (
              <p class="notice">
                <Info /> {notice}
              </p>
            )}
            {items.length === 0 ? (
              <Nothing forgotten={forgotten} isNarrowed={isNarrowed} />
            ) : (
              <>
                <p class="caption" role="status">
                  {captionOf(total, items[0]?.ranking !== undefined, forgotten)}
                </p>
                <MemoryList hits={items} query={text} />
              </>
            )}
            <Pager next={cursor} />
          </>
        )}
      </Loaded>
    </div>
  );
}

function captionOf(total: number | null, isRanked: boolean, forgotten: boolean): string {
  if (total === null) return "Forgotten memories that contain this text";
  if (isRanked) return `${plural(total, "hit")}, in the order in which the agent gets them`;
  return `${memoryCount(total)}${forgotten ? " forgotten or replaced" : ""}, newest first`;
}

function Nothing(props: { forgotten: boolean; isNarrowed: boolean }): JSX.Element {
  if (props.isNarrowed) {
    return (
      <Empty icon={SearchX} title="No memory matches">
        Try other words, or <a href={href("memories")}>clear the search and the filters</a>.
      </Empty>
    );
  }
  return props.forgotten ? (
    <Empty icon={EyeOff} title="Nothing is forgotten">
      A memory that is forgotten, corrected or compressed waits here, and can be restored.
    </Empty>
  ) : (
    <Empty icon={Inbox} title="No memories yet">
      They appear here as they are written. Try <code>loci memorize "We deploy on Fridays"</code>.
    </Empty>
  );
}
