import { resolve } from "node:path";
import { LociError } from "../../errors.js";
import { isPostgresUrl } from "../location.js";
import type { StoreOptions } from "../memory-store.js";
import { Connection } from "./connection.js";
import { makeFolderFor } from "./folder.js";
import { FileStore } from "./store.js";

export { FileStore };

/** Opens the store in a `.loci` file, or with `:memory:` one that lasts as long as it is open. */
export async function openFileStore(location: string, options: StoreOptions): Promise<FileStore> {
  const path = location === ":memory:" ? location : resolve(location);
  const connection = new Connection();
  if (path !== ":memory:" && options.create && !options.readOnly) await makeFolderFor(path);
  await connection.ask("open", { ...options, path });
  return new FileStore(connection);
}

/** What `repairFile` saved, and what it could not. */
export interface RepairReport {
  /** The pages of the input that fail their checksums or are missing. */
  damagedPages: number[];
  /** Nodes of every kind, memories among them. */
  nodesSaved: number;
  memoriesSaved: number;
  edgesSaved: number;
  /** The ids of the memories and other nodes whose content could not be read. */
  nodesLost: string[];
  /** How many places that may have held a node or a tombstone are gone without a trace. */
  nodesUnknown: number;
  /** Edges that could not be read or whose ends were lost, and places that may have held one. */
  edgesLost: number;
  /** The ids of the memories that were saved without their vectors. */
  vectorsLost: string[];
  /** Whether the model's name and the list of property indexes were lost. */
  settingsLost: boolean;
}

/**
 * Writes every record that can still be read in a damaged file to a new one, with fresh indexes.
 * The input is never changed, and `output` is replaced only on success.
 */
export async function repairFile(input: string, output: string): Promise<RepairReport> {
  if ([input, output].some(isPostgresUrl)) {
    throw new LociError("UNSUPPORTED", "Repair works on files. Restore a server from its backups.");
  }
  const [source, target] = [resolve(input), resolve(output)];
  await makeFolderFor(target);
  return new Connection().ask("repair", [source, target]);
}
