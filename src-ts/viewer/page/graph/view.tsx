import { Waypoints } from "lucide-preact";
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { Scene } from "../../protocol.js";
import { useQuery } from "../live.js";
import { LabelDot } from "../parts/related.js";
import { Empty, Failed } from "../parts/states.js";
import { route, useTitle } from "../route.js";
import { useStore } from "../store.js";
import { chosenInUrl, pickNode, sceneInUrl } from "./address.js";
import { Canvas } from "./canvas.js";
import { elementsOf } from "./elements.js";
import { Panel } from "./panel.js";

/** A drawing of part of the graph, beside a panel that offers all of it to the keyboard. */
export function GraphView(): JSX.Element {
  useStore(route);
  useTitle("Graph");
  const request = sceneInUrl();
  const query = useQuery("scene", request);
  const scene = query.data;
  const chosen = chosenInUrl() ?? scene?.start ?? undefined;
  return (
    <div class="graph" aria-busy={query.loading}>
      <h1 class="unseen">Graph</h1>
      <div class="stage">
        {query.error ? (
          <Failed query={query} />
        ) : !scene ? (
          <p class="none" role="status">
            Drawing…
          </p>
        ) : scene.nodes.length === 0 ? (
          <Empty icon={Waypoints} title="Nothing to draw">
            {request.tag ? "No memory has this tag." : "Nodes appear here as they are written."}
          </Empty>
        ) : (
          <Drawing scene={scene} tag={request.tag} chosen={chosen} />
        )}
      </div>
      <Panel scene={scene} chosen={chosen} />
    </div>
  );
}

function Drawing(props: { scene: Scene; tag?: string; chosen?: number }): JSX.Element {
  const { scene, tag, chosen } = props;
  const elements = useMemo(() => elementsOf(scene, tag, chosen), [scene, tag, chosen]);
  const labels = new Set(scene.nodes.map((node) => node.labels[0]));
  return (
    <>
      <Canvas elements={elements} onPick={(id) => pickNode(id, id in scene.hidden)} />
      <ul class="legend" aria-label="Colours">
        {[...labels].map((label) => (
          <li key={label}>
            <LabelDot label={label} /> <span>{label ?? "No label"}</span>
          </li>
        ))}
      </ul>
    </>
  );
}
