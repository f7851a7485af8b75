import { Lightbulb, Pencil, Plus, Trash2, UserRound } from "lucide-preact";
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { ResultOf } from "../client.js";
import { useQuery } from "../live.js";
import { useOverview } from "../overview.js";
import { FormDialog } from "../parts/dialog.js";
import { attempt, edit } from "../parts/edits.js";
import { FacetMenu } from "../parts/filters.js";
import { Empty, Loaded, Section } from "../parts/states.js";
import { param, route, useTitle } from "../route.js";
import { useStore } from "../store.js";

type Field = ResultOf<"persona">["fields"][number];

/** What the agent is told about its user with every prompt. */
export function PersonaView(): JSX.Element {
  useStore(route);
  useTitle("Persona");
  const { readOnly } = useOverview();
  const scope = param("scope");
  const query = useQuery("persona", { scope });
  const [editing, setEditing] = useState<Field | "new" | null>(null);

  const set = (key: string, value: string, done: string) =>
    edit("setPersona", { scope, key, value }, done);
  const remove = ({ key, value }: Field) =>
    edit("clearPersona", { scope, key }, "Field removed.", () =>
      set(key, value, "Field restored."),
    );
  async function save(key: string, value: string): Promise<void> {
    if (editing === "new" && query.data?.fields.some((field) => field.key === key)) {
      throw new Error("There is a field of this name already. Edit that one.");
    }
    await set(key, value, "Persona saved.");
  }

  return (
    <div class="page">
      <header class="heading">
        <div>
          <h1>Persona</h1>
          <p>What the agent is always told about its user.</p>
        </div>
        <div class="filters">
          <FacetMenu name="scope" />
          {!readOnly && (
            <button type="button" class="primary" onClick={() => setEditing("new")}>
              <Plus /> Add a field
            </button>
          )}
        </div>
      </header>
      <Loaded query={query}>
        {({ fields, prompt, questions }) => (
          <>
            {fields.length === 0 ? (
              <Empty icon={UserRound} title="No persona yet">
                A name and a role are a good start.
              </Empty>
            ) : (
              <dl class="card properties persona">
                {fields.map((field) => (
                  <Row key={field.key} field={field} onEdit={setEditing} onRemove={remove} />
                ))}
              </dl>
            )}
            {questions.length > 0 && (
              <Section title="Still to ask">
                <ul class="card lines advice">
                  {questions.map((question) => (
                    <li key={question}>
                      <Lightbulb /> {question}
                    </li>
                  ))}
                </ul>
              </Section>
            )}
            {prompt && (
              <Section title="As the prompt has it">
                <pre class="prompt">{prompt}</pre>
              </Section>
            )}
          </>
        )}
      </Loaded>
      {editing && (
        <FormDialog
          title={editing === "new" ? "Add a field" : `Edit ${editing.key}`}
          action="Save"
          onSubmit={(field) => save(editing === "new" ? field("key") : editing.key, field("value"))}
          onClose={() => setEditing(null)}
        >
          {scope && <p>This applies to the scope {scope} only.</p>}
          {editing === "new" && (
            <label class="field">
              <span>Name</span>
              <input name="key" required placeholder="role" autocomplete="off" />
            </label>
          )}
          <label class="field">
            <span>Value</span>
            <textarea
              name="value"
              dir="auto"
              rows={3}
              required
              defaultValue={editing === "new" ? "" : editing.value}
            />
          </label>
        </FormDialog>
      )}
    </div>
  );
}

interface RowProps {
  field: Field;
  onEdit(field: Field): void;
  onRemove(field: Field): Promise<void>;
}

function Row({ field, onEdit, onRemove }: RowProps): JSX.Element {
  const { key, value, inherited } = field;
  return (
    <div>
      <dt>{key}</dt>
      <dd dir="auto">
        {value} {inherited && <span class="badge">every scope</span>}
      </dd>
      {!useOverview().readOnly && (
        <dd class="actions">
          <button
            type="button"
            class="icon"
            data-row
            aria-label={`Edit ${key}`}
            onClick={() => onEdit(field)}
          >
            <Pencil />
          </button>
          <button
            type="button"
            class="icon"
            disabled={inherited}
            aria-label={`Remove ${key}`}
            onClick={() => attempt(onRemove(field))}
          >
            <Trash2 />
          </button>
        </dd>
      )}
    </div>
  );
}
