import type { StreamingQueryProgress } from "../engine/running-query.js";
import { shortened } from "./figures.js";
import type { SetAside } from "./reports.js";

const LONGEST_TEXT = 500;

/** The samples of bad and late records in a batch's report. A file that could not be read counts as a bad record. */
export function setAsideIn(progress: StreamingQueryProgress): SetAside[] {
  const entry = (kind: SetAside["kind"], record: string, reason: string, place: string): SetAside => ({
    kind,
    batchId: progress.batchId,
    time: Date.parse(progress.timestamp),
    record: shortened(record, LONGEST_TEXT),
    reason: shortened(reason, LONGEST_TEXT),
    place,
  });
  const bad = progress.sources.flatMap(({ badRecords = [], setAsideFiles = [] }) => [
    ...setAsideFiles.map(({ path, reason }) => entry("bad", "", `The whole file was set aside. ${reason}`, path)),
    ...badRecords.map(({ path, line, record, reason }) =>
      entry("bad", record, reason, line ? `${path}:${line}` : path),
    ),
  ]);
  const late = progress.stateOperators.flatMap(({ lateRowSample = [] }) => lateRowSample);
  return [...bad, ...late.map((row) => entry("late", row, "The watermark had passed its event time.", ""))];
}
