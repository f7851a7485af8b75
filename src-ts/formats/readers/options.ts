import type { DateOrder } from "../input/dates.js";
import type { Workspace } from "../input/workspace.js";
import type { ImportFormat } from "../types.js";
import type { ColumnMap } from "./columns.js";
import type { Reader } from "./reader.js";

/** What the user said about the files, and what their readers need of the import. */
export interface ReadOptions {
  format?: ImportFormat;
  mode?: "merge" | "replace";
  scope?: string;
  map: ColumnMap;
  encoding?: string;
  dateOrder?: DateOrder;
  now: number;
  workspace: Workspace;
}

/** A reader with its format. */
export type Detected = Reader & { format: ImportFormat };
