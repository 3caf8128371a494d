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
  ["WRITE_STREAM_NOT_ALLOWED", "WRONG_", "CONFLICTING_PATHS", "CONFLICTING_SINKS", "PATH_NOT_SPECIFIED", "DUPLICATE_"],
  ["CANNOT_RESOLVE_", "DATATYPE_MISSING_", "NESTED_AGGREGATE_", "PLAN_TOO_DEEP", "UNBOUND_SQL_", "UNRESOLVABLE_"],
  ["PARTITION_COLUMN_NOT_FOUND_", "TEMP_TABLE_OR_VIEW_", "USER_SPECIFIED_SCHEMA_", "WINDOW_FUNCTION_"],
  ["JOB_USES_COMMONJS"],
  // In its use of event time and state.
  ["CANNOT_ASSIGN_EVENT_TIME_", "EVENT_TIME_", "MULTIPLE_EVENT_TIME_", "NON_TIME_WINDOW_", "OPTION_NEEDS_WATERMARK"],
  ["REQUIRES_EXPLICIT_NAME_", "STATEFUL_PROCESSOR_"],
  // In the checkpoint, or between it and the program or the output.
  ["CHECKPOINT_", "OUTPUT_", "STATE_STORE_", "STREAMING_SOURCES_CHANGED", "KAFKA_DATA_LOSS"],
  // In the rows of a batch, which is replayed as it was.
  ["ARITHMETIC_OVERFLOW", "BINARY_ARITHMETIC_OVERFLOW", "CANNOT_PARSE_", "CAST_", "DIVIDE_BY_ZERO", "MALFORMED_"],
  ["NUMERIC_VALUE_OUT_OF_RANGE", "REMAINDER_BY_ZERO", "USER_RAISED_EXCEPTION", "DATETIME_", "DUPLICATED_"],
  ["EMITTING_ROWS_OLDER_", "INTERVAL_", "NULL_MAP_KEY"],
].flat();

/** These start like lasting ones, but mean that a cluster has lost the session, and the next try makes a new one. */
const PASSING = ["INVALID_CURSOR", "INVALID_HANDLE"];

export function isLasting({ code }: Fault): boolean {
  const starts = (start: string): boolean => code.startsWith(start);
  return LASTING.some(starts) && !PASSING.some(starts);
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
