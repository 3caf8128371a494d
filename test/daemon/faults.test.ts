import { expect, test } from "vitest";
import { isLasting } from "../../src/daemon/faults.js";

test.each([
  "UNRESOLVED_COLUMN.WITH_SUGGESTION",
  "INVALID_OPTION_VALUE",
  "OPTION_NEEDS_WATERMARK",
  "EVENT_TIME_IS_NOT_ON_TIMESTAMP_TYPE",
  "NON_TIME_WINDOW_NOT_SUPPORTED_IN_STREAMING",
  "PATH_NOT_SPECIFIED",
  "STATEFUL_PROCESSOR_STATE_CHANGED",
  "DATETIME_OVERFLOW",
  "KAFKA_DATA_LOSS.PARTITIONS_DELETED",
  // A start while the folder is away would go on without the batch that left with it.
  "OUTPUT_VANISHED",
])("%s keeps a job down", (code) => {
  expect(isLasting({ code, message: "" })).toBe(true);
});

test.each([
  "INVALID_HANDLE.SESSION_CHANGED",
  "INVALID_HANDLE.SESSION_CLOSED",
  "INVALID_CURSOR.DISCONNECTED",
  "CONNECTION_LOST",
  "IO_ERROR",
  "PORT_IN_USE",
  "TABLE_OR_VIEW_NOT_FOUND",
  "FOREACH_BATCH_USER_FUNCTION_ERROR",
])("%s is tried again", (code) => {
  expect(isLasting({ code, message: "" })).toBe(false);
});
