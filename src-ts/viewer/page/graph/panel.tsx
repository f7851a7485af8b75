import { ArrowRight, Plus, Route, X } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { GraphCard, Scene } from "../../protocol.js";
import { formatCount, plural } from "../format.js";
import { useQuery } from "../live.js";
import { useOverview } from "../overview.js";
import { FacetMenu } from "../parts/filters.js";
import { LabelDot } from "../parts/related.js";
import { SearchBox } from "../parts/search-box.js";
import { Loaded, Section } from "../parts/states.js";
import { go, href, hrefOf, hrefWith } from "../route.js";
import { awaitsPathEnd, openNode, pickNode, sceneInUrl } from "./address.js";

/** Where a drawing starts, the chosen node, the path, and a list of what is drawn. */
export function Panel({ scene, chosen }: { scene?: Scene; chosen?: number }): JSX.Element {
  const [text, setText] = useState("");
  const card = scene?.nodes.find((node) => node.id === chosen);
  const start = (id: number): void => {
    setText("");
    if (awaitsPathEnd()) pickNode(id, false);
    else go(href("graph", { start: id }));
  };
  return (
    <aside class="panel" data-rows>
      <div class="starts">
        <SearchBox
          main
          label="Find a node"
          placeholder={awaitsPathEnd() ? "Find the path's end" : "Start from…"}
          value={text}
          onSearch={setText}
        />
        {Boolean(useOverview().memoryCount) && (
          <FacetMenu name="tag" onPick={(tag) => go(href("graph", { tag }))} />
        )}
      </div>
      {text.trim() !== "" ? (
        <Found text={text} onPick={start} />
      ) : scene ? (
        <>
          {sceneInUrl().from !== undefined && <Path scene={scene} />}
          {card ? (
            <Chosen card={card} scene={scene} />
          ) : (
            scene.nodes.length > 0 && <p class="hint">Click a node to show its neighbours.</p>
          )}
          {scene.full && <p class="hint">The drawing is full. Start from a node to go further.</p>}
          {scene.nodes.length > 0 && (
            <Section title="In the drawing" count={scene.nodes.length}>
              <Choices
                cards={scene.nodes}
                chosen={chosen}
                onPick={(id) => pickNode(id, id in scene.hidden)}
              />
            </Section>
          )}
        </>
      ) : null}
    </aside>
  );
}

interface ChoicesProps {
  cards: GraphCard[];
  chosen?: number;
  onPick(id: number): void;
}

function Choices({ cards, chosen, onPick }: ChoicesProps): JSX.Element {
  return (
    <div class="options">
      {cards.map(({ id, title, labels }) => (
        <button
          type="button"
          key={id}
          data-row
          title={title}
          aria-current={id === chosen || undefined}
          onClick={() => onPick(id)}
        >
          <LabelDot label={labels[0]} /> <span dir="auto">{title}</span>
        </button>
      ))}
    </div>
  );
}

function Found({ text, onPick }: { text: string; onPick(id: number): void }): JSX.Element {
  return (
    <Section title="Found">
      <Loaded query={useQuery("find", { text })} rows={3}>
        {(cards) =>
          cards.length > 0 ? (
            <Choices cards={cards} onPick={onPick} />
          ) : (
            <p class="none">Nothing.</p>
          )
        }
      </Loaded>
    </Section>
  );
}

function Chosen({ card, scene }: { card: GraphCard; scene: Scene }): JSX.Element {
  const hidden = scene.hidden[card.id];
  return (
    <section class="card chosen" aria-label="Chosen node">
      <small>
        <LabelDot label={card.labels[0]} /> {card.labels.join(", ")} #{card.id}
        {card.forgotten && ", forgotten"}
      </small>
      <p dir="auto">{card.title}</p>
      <div class="actions">
        <a class="button" href={hrefOf(card)}>
          Open <ArrowRight />
        </a>
        <button type="button" onClick={() => go(hrefWith({ from: card.id, to: undefined }))}>
          <Route /> Path from here
        </button>
        {hidden !== 0 &&
          (scene.full && scene.start !== card.id ? (
            <a class="button" href={href("graph", { start: card.id })}>
              Start here
            </a>
          ) : (
            <button type="button" disabled={scene.full} onClick={() => openNode(card.id)}>
              <Plus /> More neighbours {hidden && <small>{formatCount(hidden)} left</small>}
            </button>
          ))}
      </div>
    </section>
  );
}

function Path({ scene: { path, nodes, edges } }: { scene: Scene }): JSX.Element {
  const steps = path?.flatMap((id) => nodes.find((node) => node.id === id) ?? []) ?? [];
  const edgeInto = (id: number, before: number | undefined): string | undefined => {
    const edge = edges.find(({ from, to }) =>
      from === id ? to === before : to === id && from === before,
    );
    return edge && `${edge.to === id ? "↓" : "↑"} ${edge.label}`;
  };
  return (
    <section class="card path" aria-label="Path">
      <h2>{steps.length > 0 ? `A path of ${plural(steps.length - 1, "step")}` : "Path"}</h2>
      {path === null && <p class="hint">Click its other end, or search for that above.</p>}
      {path?.length === 0 && <p class="hint">No path joins these two.</p>}
      <ol>
        {steps.map(({ id, title, labels }, index) => (
          <li key={id}>
            {index > 0 && <code>{edgeInto(id, steps[index - 1]?.id)}</code>}
            <p>
              <LabelDot label={labels[0]} /> <span dir="auto">{title}</span>
            </p>
          </li>
        ))}
      </ol>
      <button
        type="button"
        class="icon close"
        aria-label="Clear the path"
        onClick={() => go(hrefWith({ from: undefined, to: undefined }))}
      >
        <X />
      </button>
    </section>
  );
}
