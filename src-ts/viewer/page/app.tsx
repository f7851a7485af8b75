import { Compass, TriangleAlert } from "lucide-preact";
import type { JSX } from "preact";
import { useErrorBoundary, useLayoutEffect, useRef } from "preact/hooks";
import type { Overview } from "../protocol.js";
import { GraphView } from "./graph/view.js";
import { outage, useQuery } from "./live.js";
import { OverviewContext } from "./overview.js";
import { Toast } from "./parts/edits.js";
import { Empty, Failed, Skeleton } from "./parts/states.js";
import { href, route } from "./route.js";
import { homeView, Sidebar } from "./sidebar.js";
import { useStore } from "./store.js";
import { HealthView } from "./views/health.js";
import { MemoriesView } from "./views/memories.js";
import { MemoryView } from "./views/memory.js";
import { NodesView, NodeView } from "./views/nodes.js";
import { PersonaView } from "./views/persona.js";
import { TimeView } from "./views/time.js";

const VIEWS = new Map<string, () => JSX.Element>([
  ["memories", MemoriesView],
  ["memory", MemoryView],
  ["nodes", NodesView],
  ["node", NodeView],
  ["graph", GraphView],
  ["time", TimeView],
  ["health", HealthView],
  ["persona", PersonaView],
]);

/** The whole page. */
export function App(): JSX.Element {
  const { view, id } = useStore(route);
  const trouble = useStore(outage);
  const query = useQuery("overview", {});
  // The frame outlives a failed reload; the banner says what is wrong.
  const known = useRef<Overview | null>(null);
  known.current = query.data ?? known.current;
  const overview = known.current;

  if (!overview) {
    return <main class="page">{query.error ? <Failed query={query} /> : <Skeleton />}</main>;
  }
  return (
    <OverviewContext.Provider value={overview}>
      <div class="shell">
        <Sidebar />
        <div class="content">
          {trouble && (
            <p class="banner" role="alert">
              <TriangleAlert /> {trouble}
            </p>
          )}
          <Main key={`${view}/${id}`} view={view || homeView(overview)} />
        </div>
      </div>
      <Toast />
    </OverviewContext.Provider>
  );
}

function Main({ view }: { view: string }): JSX.Element {
  const [error, reset] = useErrorBoundary();
  const main = useRef<HTMLElement>(null);
  const View = VIEWS.get(view) ?? Unknown;

  // As after a page load: at the top, with Tab going on from the start of the view.
  useLayoutEffect(() => {
    scrollTo(0, 0);
    const { params } = route.value;
    const search = params.has("focus") ? main.current?.querySelector("input") : null;
    (search ?? main.current)?.focus({ preventScroll: true });
  }, []);

  return (
    <main ref={main} tabIndex={-1}>
      {error ? <Failed query={{ error, retry: reset }} /> : <View />}
    </main>
  );
}

function Unknown(): JSX.Element {
  return (
    <div class="page">
      <Empty icon={Compass} title="There is no such view">
        <a href={href("")}>Go to the start</a>
      </Empty>
    </div>
  );
}
