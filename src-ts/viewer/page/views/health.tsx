import { CircleAlert, CircleCheck, Lightbulb } from "lucide-preact";
import type { JSX } from "preact";
import type { HealthReport } from "../../../index.js";
import { inWords, memoryCount, plural } from "../format.js";
import { useQuery } from "../live.js";
import { FacetMenu } from "../parts/filters.js";
import { Loaded, Section } from "../parts/states.js";
import { param, route, useTitle } from "../route.js";
import { useStore } from "../store.js";
import { Conflicts } from "./conflicts.js";

/** The five scores, what is missing, and the memories that disagree. */
export function HealthView(): JSX.Element {
  useStore(route);
  useTitle("Health");
  const scope = param("scope");
  return (
    <div class="page">
      <header class="heading">
        <div>
          <h1>Health</h1>
          <p>How useful this memory is likely to be, and what to tidy.</p>
        </div>
        <div class="filters">
          <FacetMenu name="scope" />
        </div>
      </header>
      <Loaded query={useQuery("health", { scope })} rows={3}>
        {(report) => (
          <>
            <Scores report={report} />
            <Advice report={report} />
          </>
        )}
      </Loaded>
      <Conflicts scope={scope} />
    </div>
  );
}

function gradeOf(score: number): string {
  return score >= 70 ? "good" : score >= 40 ? "fair" : "poor";
}

function Scores({ report }: { report: HealthReport }): JSX.Element {
  const { overallScore, dimensions, stats } = report;
  const basis: Record<keyof HealthReport["dimensions"], string> = {
    coverage: memoryCount(stats.nodeCount),
    freshness: "by mean age",
    diversity: plural(stats.entityCount, "tag"),
    connectivity: plural(stats.edgeCount, "link"),
    persona: plural(stats.personaFields, "field"),
  };
  return (
    <section class="card scores" aria-label="Scores">
      <div class={`dial ${gradeOf(overallScore)}`}>
        <svg viewBox="0 0 120 120" aria-hidden="true">
          <circle cx="60" cy="60" r="53" />
          {overallScore > 0 && (
            <circle
              cx="60"
              cy="60"
              r="53"
              pathLength={100}
              stroke-dasharray={`${overallScore} 100`}
            />
          )}
        </svg>
        <p>
          <b>{Math.round(overallScore)}</b> <small>out of 100</small>
        </p>
      </div>
      <dl>
        {Object.entries(basis).map(([name, detail]) => {
          const score = dimensions[name as keyof typeof basis];
          return (
            <div key={name} class={gradeOf(score)}>
              <dt>
                {inWords(name)} <small>{detail}</small>
              </dt>
              <dd>
                <span class="meter">
                  <i style={{ width: `${score}%` }} />
                </span>
                <b>{score}</b>
              </dd>
            </div>
          );
        })}
      </dl>
    </section>
  );
}

function Advice({ report: { gaps, suggestions } }: { report: HealthReport }): JSX.Element {
  return (
    <Section title="Gaps" count={gaps.length}>
      <ul class="card lines advice">
        {gaps.length === 0 && (
          <li class="good">
            <CircleCheck /> Nothing is missing.
          </li>
        )}
        {gaps.map((gap) => (
          <li key={gap} class="fair">
            <CircleAlert /> {gap}
          </li>
        ))}
        {suggestions.map((suggestion) => (
          <li key={suggestion}>
            <Lightbulb /> {suggestion}
          </li>
        ))}
      </ul>
    </Section>
  );
}
