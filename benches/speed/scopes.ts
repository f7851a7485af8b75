/** How many memories each scope has. */
export const SCOPE_SIZE = 1_000;

/** Scopes take turns row by row, as the users of a backend do, so each is scattered over the file. */
export function scopeOfRow(row: number, rowCount: number): string {
  return `user-${row % (rowCount / SCOPE_SIZE)}`;
}
