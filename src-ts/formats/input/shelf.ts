import { appendFileSync, closeSync, openSync, readSync } from "node:fs";
import { deserialize, serialize } from "node:v8";
import { fileError } from "../file-errors.js";
import type { Workspace } from "./workspace.js";

/** Where a value lies on a `Shelf`. */
export interface Slot {
  offset: number;
  length: number;
}

/** Keeps values in a temporary file, so that they can be taken in another order than they came. */
export class Shelf<Value> {
  readonly #path: string;
  readonly #file: number;
  #end = 0;

  constructor(workspace: Workspace) {
    try {
      this.#path = workspace.newPath();
      this.#file = openSync(this.#path, "ax+");
    } catch (cause) {
      throw fileError("write", "a temporary file", cause);
    }
    workspace.onClose(() => closeSync(this.#file));
  }

  put(value: Value): Slot {
    try {
      const bytes = serialize(value);
      appendFileSync(this.#file, bytes);
      this.#end += bytes.length;
      return { offset: this.#end - bytes.length, length: bytes.length };
    } catch (cause) {
      throw fileError("write", this.#path, cause);
    }
  }

  get({ offset, length }: Slot): Value {
    const bytes = Buffer.allocUnsafe(length);
    readSync(this.#file, bytes, 0, length, offset);
    return deserialize(bytes);
  }
}
