// The second pass of an import. While one batch is written the next is embedded and a third is read.

import { LociError } from "../../errors.js";
import { inTurn, type MemoryContext, started } from "../../memory/context.js";
import { throwIfAborted } from "../../memory/job.js";
import type { Outcome } from "../../store/changes.js";
import type { Entry } from "../../store/records.js";
import { ERASED, isMemory, withoutKnown } from "./batches.js";
import type { ImportChange, ImportPlan } from "./changes.js";
import type { Tally } from "./tally.js";
import { BatchEmbedder } from "./vectors.js";

const DANGLING = "links and edges with an end that is missing";

/** Writes an import's batches in order, so that what is stored is always a prefix of it. */
export class ImportWriter {
  /** How many changes are behind us: written, or found to be there already. */
  done = 0;
  readonly #context: MemoryContext;
  readonly #tally: Tally;
  readonly #embedder: BatchEmbedder | null;
  readonly #onBatch: () => void;
  #model: string | null;
  /** Each scope and key that has a persona value. */
  #persona = new Set<string>();

  constructor({ context, vectors }: ImportPlan, tally: Tally, onBatch: () => void) {
    const { embedder } = context.handle.embedding;
    this.#context = context;
    this.#tally = tally;
    this.#embedder = embedder && new BatchEmbedder(embedder);
    this.#onBatch = onBatch;
    this.#model = vectors.model;
  }

  /** Adds to what the database holds, a transaction for each batch. */
  async merge(batches: AsyncIterable<ImportChange[]>, signal?: AbortSignal): Promise<void> {
    const { items } = await this.#context.store.entries({ kind: "Persona" });
    this.#persona = new Set(items.map(personaSlot));
    let writing = Promise.resolve();
    try {
      for await (const batch of batches) {
        const ready = started(
          withoutKnown(this.#context, batch, this.#tally).then((fresh) => this.#embed(fresh)),
        );
        await writing;
        throwIfAborted(signal);
        writing = started(ready.then((changes) => this.#writeBatch(changes, batch.length)));
      }
    } finally {
      // A batch that fails stands before whatever stopped the reading.
      await writing;
    }
  }

  /** Empties the database and fills it in one transaction, so everything is prepared first. */
  async replace(batches: AsyncIterable<ImportChange[]>, signal?: AbortSignal): Promise<void> {
    const changes: ImportChange[] = [];
    const ids = new Set<string>();
    for await (const batch of batches) {
      for (const change of this.#withoutHeldPersona(await this.#embed(batch))) {
        if (endsOf(change).some((end) => !ids.has(end))) this.#tally.skip(DANGLING);
        else changes.push(change);
        if (change.op === "add") ids.add(change.memory.id);
        if (change.op === "entry") ids.add(change.entry.id);
        if (change.op === "graph") ids.add(change.record.id);
      }
      this.done += batch.length;
      this.#onBatch();
    }
    throwIfAborted(signal);
    const emptying = [{ op: "clear" }, { op: "dropVectors" }] as const;
    const outcomes = await inTurn(this.#context, (commit) =>
      commit([...emptying, ...changes], this.#model),
    );
    this.#count(changes, outcomes.slice(emptying.length));
  }

  async #embed(changes: ImportChange[]): Promise<ImportChange[]> {
    const bare = changes.filter(isMemory).filter(({ vectors }) => vectors.length === 0);
    if (this.#embedder && bare.length > 0) {
      await this.#embedder.embed(bare);
      this.#model = this.#embedder.model;
    }
    return changes;
  }

  async #writeBatch(changes: ImportChange[], size: number): Promise<void> {
    // Whether an edge's ends are there is only known once the batch's other records are.
    await this.#commit(
      this.#withoutHeldPersona(changes.filter((change) => endsOf(change).length === 0)),
    );
    const edges = changes.filter((change) => endsOf(change).length > 0);
    await this.#commitEdges(await this.#withoutDanglingLinks(edges));
    this.done += size;
    this.#onBatch();
  }

  /** A value that the database already has for a key stands. */
  #withoutHeldPersona(changes: ImportChange[]): ImportChange[] {
    return changes.filter((change) => {
      if (change.op !== "entry" || change.entry.kind !== "Persona") return true;
      const slot = personaSlot(change.entry);
      return !this.#persona.has(slot) && this.#persona.add(slot);
    });
  }

  /** For a scoped view, a memory of another scope is as good as missing. */
  async #withoutDanglingLinks(edges: ImportChange[]): Promise<ImportChange[]> {
    const { store, scope } = this.#context;
    const ends = [...new Set(edges.filter(({ op }) => op === "link").flatMap(endsOf))];
    if (ends.length === 0) return edges;
    const found = await store.get(ends, { scope: scope ?? undefined });
    const missing = new Set(ends.filter((_, index) => !found[index]));
    return edges.filter((edge) => {
      if (edge.op !== "link" || !endsOf(edge).some((end) => missing.has(end))) return true;
      this.#tally.skip(DANGLING);
      return false;
    });
  }

  /** A plain node cannot be looked up, so an edge that lacks one is found by halving. */
  async #commitEdges(edges: ImportChange[]): Promise<void> {
    try {
      await this.#commit(edges);
    } catch (error) {
      if (!(error instanceof LociError) || !/^(NODE|MEMORY)_NOT_FOUND$/.test(error.code))
        throw error;
      if (edges.length === 1) return this.#tally.skip(DANGLING);
      await this.#commitEdges(edges.slice(0, edges.length / 2));
      await this.#commitEdges(edges.slice(edges.length / 2));
    }
  }

  async #commit(changes: ImportChange[]): Promise<void> {
    if (changes.length === 0) return;
    this.#count(changes, await inTurn(this.#context, (commit) => commit(changes, this.#model)));
  }

  #count(changes: ImportChange[], outcomes: Outcome[]): void {
    for (const [index, change] of changes.entries()) {
      const status = outcomes[index]?.status;
      if (change.op === "link" && status === "added") this.#tally.links++;
      if (change.op === "graph" && status === "added") this.#tally.graph[change.record.kind]++;
      if (change.op !== "add") continue;
      if (status === "added") this.#tally.added++;
      else if (status === "erased") this.#tally.skip(ERASED);
      else this.#tally.unchanged++;
    }
  }
}

function personaSlot({ scope, key }: Entry): string {
  return JSON.stringify([scope, key]);
}

function endsOf(change: ImportChange): string[] {
  if (change.op === "link") return [change.link.sourceId, change.link.targetId];
  return change.op === "graph" && change.record.kind === "edge"
    ? [change.record.from, change.record.to]
    : [];
}
