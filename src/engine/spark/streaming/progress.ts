import type { Json } from "../../../contracts/checkpoint.js";
import type { SourceProgress, StreamingQueryProgress } from "../../running-query.js";

/** The server sends a report without its totals, with offsets as text, and with "NaN" for a rate that it lacks. */
export function progressOf(json: string): StreamingQueryProgress {
  const given = JSON.parse(json) as StreamingQueryProgress;
  const sources = given.sources.map(
    (source): SourceProgress => ({
      ...source,
      startOffset: offsetOf(source.startOffset),
      endOffset: offsetOf(source.endOffset),
      latestOffset: offsetOf(source.latestOffset),
      numMalformedRows: 0,
      inputRowsPerSecond: rateOf(source.inputRowsPerSecond),
      processedRowsPerSecond: rateOf(source.processedRowsPerSecond),
    }),
  );
  const total = (figure: "numInputRows" | `${"input" | "processed"}RowsPerSecond`): number =>
    sources.reduce((sum, source) => sum + source[figure], 0);
  return {
    ...given,
    numInputRows: total("numInputRows"),
    inputRowsPerSecond: total("inputRowsPerSecond"),
    processedRowsPerSecond: total("processedRowsPerSecond"),
    sources,
  };
}

function rateOf(rate: number): number {
  return Number.isFinite(rate) ? rate : 0;
}

function offsetOf(text: Json): Json {
  try {
    return JSON.parse(String(text)) as Json;
  } catch {
    // A source may write its offsets in any way.
    return text;
  }
}
