// Why a hit ranked where it did: its score, shared out among the signals that made it.

import { ChevronDown } from "lucide-preact";
import type { JSX } from "preact";
import type { Hit } from "../../protocol.js";
import { inWords } from "../format.js";

const NAMED_IN_BRIEF = 3;

/** A signal that is not listed is shown all the same, by its name alone. */
const MEANINGS = new Map(
  Object.entries({
    meaning: "It means something close to the question",
    nearbyMeaning: "It, or a turn next to it, is close in meaning",
    nearest: "It is among the closest in meaning",
    threadMeaning: "Its conversation touches on the subject",
    keywords: "It holds the question's words; rare ones count most",
    nearbyKeywords: "The turns next to it hold words that it lacks",
    threadKeywords: "Its conversation holds words that it lacks",
    identifier: "It holds a name or code from the question exactly",
    reply: "It answers a turn that holds the question's words",
    author: "The question names who said it",
    date: "It happened when the question says",
    time: "The question asks when, and it names a time",
    substance: "It says more than small talk",
    opening: "It comes early in its conversation",
    statement: "It tells, and does not ask",
    recency: "It is recent",
    importance: "It was stored as important",
    entity: "It has a tag that was asked for",
    usage: "It has been recalled before",
  }),
);

function colorOf(signal: string): string {
  if (signal === "meaning") return "var(--label-0)";
  if (signal === "keywords" || signal === "identifier") return "var(--label-1)";
  if (/^(nearby|thread|reply)/.test(signal)) return "var(--label-2)";
  if (/^(author|date|time|entity)/.test(signal)) return "var(--label-3)";
  return "var(--faint)";
}

/** A bar of the signals, which opens into a table of them. */
export function Ranking({ ranking }: { ranking: NonNullable<Hit["ranking"]> }): JSX.Element {
  const signals = Object.entries(ranking.signals)
    .filter(([, share]) => Math.abs(share) >= 0.0005)
    .sort(([, a], [, b]) => b - a);
  const largest = signals[0]?.[1] ?? 1;
  const percent = (part: number): string => `${Math.max(part, 0) * 100}%`;
  return (
    <details class="ranking">
      <summary aria-label={`Why it ranked ${ranking.place}`}>
        <b>{ranking.score.toFixed(2)}</b>
        <span class="stack">
          {signals.map(([name, share]) => (
            <i key={name} style={{ width: percent(share), background: colorOf(name) }} />
          ))}
        </span>
        <span class="leading">
          {signals.slice(0, NAMED_IN_BRIEF).map(([name]) => (
            <span key={name}>
              <i class="dot" style={{ background: colorOf(name) }} /> {inWords(name)}
            </span>
          ))}
        </span>
        <span class="why">
          Why <ChevronDown />
        </span>
      </summary>
      <table>
        <tbody>
          {signals.map(([name, share]) => (
            <tr key={name}>
              <th scope="row">{inWords(name)}</th>
              <td class="meaning">{MEANINGS.get(name)}</td>
              <td class="share">
                <i style={{ width: percent(share / largest), background: colorOf(name) }} />
              </td>
              <td class="number">{share.toFixed(3)}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <p>
        These add up to the score, {ranking.score.toFixed(3)}.
        {ranking.similarity !== 0 && ` Cosine with the question: ${ranking.similarity.toFixed(2)}.`}
      </p>
    </details>
  );
}
