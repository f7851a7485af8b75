import {
  Activity,
  Boxes,
  History,
  Keyboard,
  Lock,
  Moon,
  Search,
  Sun,
  UserRound,
  Waypoints,
} from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Overview } from "../protocol.js";
import { TOKEN } from "./client.js";
import { formatCount, formatSize } from "./format.js";
import { SHORTCUTS } from "./keys.js";
import { outage } from "./live.js";
import { useOverview } from "./overview.js";
import { Dialog } from "./parts/dialog.js";
import { href, route } from "./route.js";
import { useStore } from "./store.js";
import { theme, toggleTheme } from "./theme.js";

/** The menu's entry for each view that has none of its own. */
const PARENTS: Record<string, string> = { memory: "memories", node: "nodes" };

/** The view to start with: the nodes, for a file that holds only a graph. */
export function homeView({ memoryCount, nodeCount }: Overview): string {
  return memoryCount === null || (memoryCount === 0 && nodeCount) ? "nodes" : "memories";
}

function menuOf({ memoryCount, nodeCount }: Overview) {
  const hasMemories = memoryCount !== null;
  return [
    { view: "memories", name: "Memories", icon: Search, shown: hasMemories, count: memoryCount },
    {
      view: "nodes",
      name: "Nodes",
      icon: Boxes,
      shown: !hasMemories || nodeCount,
      count: nodeCount,
    },
    { view: "graph", name: "Graph", icon: Waypoints, shown: nodeCount !== null },
    { view: "time", name: "Time", icon: History, shown: hasMemories },
    { view: "health", name: "Health", icon: Activity, shown: hasMemories },
    { view: "persona", name: "Persona", icon: UserRound, shown: hasMemories },
  ].filter((entry) => entry.shown);
}

/** The file's name, the menu, and the page's own switches. */
export function Sidebar(): JSX.Element {
  const overview = useOverview();
  const home = homeView(overview);
  const current = useStore(route).view || home;
  const isLive = useStore(outage) === null;
  const isDark = useStore(theme) === "dark";
  const [showsKeys, setShowsKeys] = useState(false);
  return (
    <header class="sidebar">
      <a class="brand" href={href(home)} title={overview.location}>
        <img src={`/icon.svg?token=${TOKEN}`} alt="LociDB" width={32} height={32} />
        <span>
          <strong>{overview.name}</strong>
          <small>LociDB · {formatSize(overview.sizeBytes)}</small>
        </span>
      </a>
      {/* A view's own search box comes later in the page, and so takes this key over. */}
      <a hidden href={href(home, { focus: 1 })} data-key="/">
        Search
      </a>
      <nav aria-label="Views">
        {menuOf(overview).map(({ view, name, icon: Icon, count }, index) => (
          <a
            key={view}
            href={href(view)}
            data-key={index + 1}
            aria-current={view === current || view === PARENTS[current] ? "page" : undefined}
          >
            <Icon />
            <span>{name}</span>
            {typeof count === "number" && <small>{formatCount(count)}</small>}
          </a>
        ))}
      </nav>
      <div class="switches">
        <span class={isLive ? "status" : "status lost"}>{isLive ? "Live" : "Offline"}</span>
        {overview.readOnly && (
          <span class="lock" title="Editing is off">
            <Lock /> Read-only
          </span>
        )}
        <button
          type="button"
          class="icon keys"
          aria-label="Keyboard shortcuts"
          data-key="?"
          onClick={() => setShowsKeys(true)}
        >
          <Keyboard />
        </button>
        <button
          type="button"
          class="icon"
          aria-label={isDark ? "Use the light theme" : "Use the dark theme"}
          data-key="t"
          onClick={toggleTheme}
        >
          {isDark ? <Sun /> : <Moon />}
        </button>
      </div>
      {showsKeys && <Shortcuts onClose={() => setShowsKeys(false)} />}
    </header>
  );
}

function Shortcuts({ onClose }: { onClose(): void }): JSX.Element {
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <dl class="shortcuts">
        {SHORTCUTS.map(([keys, does]) => (
          <div key={does}>
            <dt>{does}</dt>
            <dd>{keys.map((key) => (key === "–" ? key : <kbd key={key}>{key}</kbd>))}</dd>
          </div>
        ))}
      </dl>
    </Dialog>
  );
}
