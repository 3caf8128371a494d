import { MillraceError } from "../errors/millrace-error.js";
import { redact } from "../errors/redact.js";
import type { Fault } from "./job-status.js";

const LONGEST_MESSAGE = 8192;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 60_000;
/** A job that ran for this long was well, so its next failure counts as a first one. */
export const STEADY_MS = 60_000;

/** The starts of the codes that the next try would meet again. Any other fault is retried, which is the safer error. */
const LASTING = [
  // In the program.
  ["AMBIGUOUS_", "COLUMN_ALREADY_EXISTS", "DATATYPE_MISMATCH", "DATA_SOURCE_NOT_FOUND", "FIELD_NOT_FOUND"],
  ["FOLDERS_OVERLAP", "GROUP_BY_", "INCOMPATIBLE_", "INVALID_", "JOB_SYNTAX_ERROR", "MISSING_", "NUM_COLUMNS_"],
  ["PARSE_", "QUERY_NAME_", "STATEMENT_HAS_EFFECTS", "STREAMING_OPERATION_", "STREAMING_OUTPUT_MODE"],
  ["STREAMING_QUERY_NOT_STARTED", "STREAMING_SCHEMA_", "TOKEN_REQUIRED", "UNKNOWN_", "UNRESOLVED_", "UNSUPPORTED_"],
  ["WRITE_STREAM_NOT_ALLOWED", "WRONG_"],
  // In the checkpoint, or between it and the program or the output.
  ["CHECKPOINT_", "OUTPUT_", "STATE_STORE_", "STREAMING_SOURCES_CHANGED"],
  // In the rows of a batch, which is replayed as it was.
  ["ARITHMETIC_OVERFLOW", "BINARY_ARITHMETIC_OVERFLOW", "CANNOT_PARSE_", "CAST_", "DIVIDE_BY_ZERO", "MALFORMED_"],
  ["NUMERIC_VALUE_OUT_OF_RANGE", "REMAINDER_BY_ZERO", "USER_RAISED_EXCEPTION"],
].flat();

export function isLasting({ code }: Fault): boolean {
  return LASTING.some((start) => code.startsWith(start));
}

/** `failures` counts those in a row, from 1. */
export function retryDelay(failures: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), LONGEST_RETRY_MS);
}

export function fault(code: string, message: string): Fault {
  return faultOf(new MillraceError(code, message));
}

/** An error of Millrace says where it is. Any other needs its stack. */
export function faultOf(error: unknown): Fault {
  const ours = error instanceof MillraceError;
  const text = ours ? error.message : error instanceof Error ? (error.stack ?? error.message) : String(error);
  return { code: ours ? error.code : "JOB_ERROR", message: redact(text).slice(0, LONGEST_MESSAGE) };
}
