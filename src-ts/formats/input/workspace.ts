import { tmpdir } from "node:os";
import { join } from "node:path";
import { removeScratch, scratchFolder } from "../../scratch.js";

/** The temporary files and open handles of one import, all released by `close`. */
export class Workspace {
  #folder: string | undefined;
  #files = 0;
  readonly #releases: (() => void)[] = [];

  /** Once aborted, reading stops at its next chunk. */
  readonly signal: AbortSignal | undefined;

  constructor(signal?: AbortSignal) {
    this.signal = signal;
  }

  /** A path that is not taken, in a folder that only this user can read. */
  newPath(): string {
    this.#folder ??= scratchFolder(join(tmpdir(), "loci-import-"));
    return join(this.#folder, String(this.#files++));
  }

  onClose(release: () => void): void {
    this.#releases.push(release);
  }

  close(): void {
    for (const release of this.#releases.splice(0).reverse()) release();
    if (this.#folder) removeScratch(this.#folder);
  }
}
