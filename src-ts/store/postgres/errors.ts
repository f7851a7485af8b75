// Turns the driver's and the server's errors into coded ones that say what to do.

import { LociError, type LociErrorCode } from "../../errors.js";
import { type Address, malformedUrl } from "./address.js";
import { quote } from "./sql.js";

/** The SQLSTATE of errors that our own routines raise. Their detail is the `LociErrorCode`. */
export const OWN_STATE = "LC001";

/** The five-character code of an error that the server sent, or of the error behind ours. */
export function sqlState(error: unknown): string | null {
  if (error instanceof LociError) return sqlState(error.cause);
  return error instanceof Error && "severity" in error && "code" in error
    ? String(error.code)
    : null;
}

/** Whether the connection is gone, so that a statement in flight may or may not have run. */
export function isDisconnection(error: unknown): boolean {
  const state = sqlState(error);
  return state === null || /^(08|57P|25P03)/.test(state);
}

/** The error for a connection that could not be made. */
export function connectError(cause: unknown, { location }: Address): LociError {
  const code = cause instanceof Error && "code" in cause ? cause.code : null;
  // The driver's own error may quote the URL, so it is not kept as the cause.
  if (code === "ERR_INVALID_URL" || cause instanceof URIError) return malformedUrl();
  const state = sqlState(cause);
  let advice = "Check that the server is running and that the URL is right.";
  if (state?.startsWith("28")) advice = "Check the URL's user and password.";
  if (state === "3D000") advice = "Make the database first, with CREATE DATABASE.";
  if (state === "53300") advice = "Try again, or raise the server's max_connections.";
  const message = `Cannot connect to ${location}: ${reason(cause)}. ${advice}`;
  return new LociError(state === "53300" ? "BUSY" : "IO", message, { cause });
}

/** The error for a statement that failed. `role` is the user that ran it. */
export function statementError(cause: unknown, address: Address, role: string): LociError {
  const fail = (code: LociErrorCode, advice: string): LociError =>
    new LociError(code, `${address.location}: ${reason(cause)}. ${advice}`, { cause });
  if (isDisconnection(cause)) {
    return fail(
      "IO",
      "The connection was lost, and the next call makes a new one. " +
        "A write in flight is whole or absent; one with a key is safe to repeat.",
    );
  }
  const state = sqlState(cause) ?? "";
  if (state === OWN_STATE) {
    const { detail, message } = cause as { detail: LociErrorCode; message: string };
    return new LociError(detail, message);
  }
  if (state === "42501") {
    const [schema, user] = [quote(address.schema), quote(role)];
    return fail(
      "IO",
      `As the schema's owner, run: GRANT USAGE ON SCHEMA ${schema} TO ${user}; ` +
        `GRANT SELECT, INSERT, UPDATE, DELETE ON ALL TABLES IN SCHEMA ${schema} TO ${user}; ` +
        `GRANT USAGE ON ALL SEQUENCES IN SCHEMA ${schema} TO ${user};`,
    );
  }
  if (/^(55P03|40)/.test(state)) {
    return fail("BUSY", "Another writer is in the way. Try again, or raise busyTimeoutMs.");
  }
  if (state === "57014") return fail("BUSY", "Try again, or raise the server's statement_timeout.");
  if (state === "25006") return fail("READ_ONLY", "Write to the primary server.");
  if (state === "53100") return fail("DISK_FULL", "Free some space on the server.");
  if (state.startsWith("54")) return fail("LIMIT_EXCEEDED", "Send less at a time.");
  if (state.startsWith("22")) return fail("INVALID_ARGUMENT", "The server refused a value.");
  if (/^XX00[12]/.test(state)) return fail("CORRUPTED_FILE", "Restore the server from a backup.");
  if (/^(3F000|42P01)/.test(state)) {
    return fail("IO", "The store's schema, or a part of it, has been dropped.");
  }
  return fail(/^5[38]/.test(state) ? "IO" : "INTERNAL", "The server's log may say more.");
}

function reason(error: unknown): string {
  // Node reports a host with several addresses as one error with no message.
  if (error instanceof AggregateError) return reason(error.errors[0]);
  return (error instanceof Error ? error.message : String(error)).replace(/\.$/, "");
}
