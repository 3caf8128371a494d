// Which formats and options may go to Spark. It ignores an option that it does not know, so one of ours, or a typo,
// would silently do nothing there.
import type { Connectors } from "../../contracts/connectors.js";
import { checkOptions, type Declarations, option } from "../../contracts/options.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { type RawOptions, splitOption } from "../../plan/relation.js";
import { notOnCluster } from "./refusals.js";

export type Use = "read" | "write" | "table" | "readStream" | "writeStream";

const DATES = "dateFormat timestampFormat timestampNTZFormat timeFormat enableDateTimeParsingFallback locale";
const RECORDS = `${DATES} mode columnNameOfCorruptRecord samplingRatio multiLine lineSep encoding charset singleVariantColumn`;
const FILES = `path basePath pathGlobFilter recursiveFileLookup modifiedBefore modifiedAfter ignoreCorruptFiles
  ignoreMissingFiles timeZone compression maxRecordsPerFile partitionOverwriteMode`;
const FILE_STREAMS = `maxFilesPerTrigger maxBytesPerTrigger latestFirst fileNameOnly maxFileAge maxCachedFiles
  discardCachedInputRatio cleanSource sourceArchiveDir`;
const STREAM_OPTIONS = new Set(FILE_STREAMS.toLowerCase().split(/\s+/));
const QUERIES = "checkpointLocation queryName retention";

/** Spark 4.3's options for the file formats that Millrace has too. */
const FILE_FORMATS: Readonly<Record<string, string>> = {
  csv: `${RECORDS} sep delimiter quote escape header inferSchema preferDate ignoreLeadingWhiteSpace
    ignoreTrailingWhiteSpace escapeQuotes quoteAll enforceSchema comment maxColumns maxCharsPerColumn
    charToEscapeQuoteEscaping nullValue emptyValue nanValue positiveInf negativeInf inputBufferSize
    unescapedQuoteHandling codec columnPruning extension`,
  json: `${RECORDS} primitivesAsString prefersDecimal allowComments allowUnquotedFieldNames allowSingleQuotes
    allowNumericLeadingZeros allowNonNumericNumbers allowBackslashEscapingAnyCharacter allowUnquotedControlChars
    dropFieldIfAllNull ignoreNullFields pretty sortKeys inferTimestamp writeNonAsciiCharacterAsCodePoint`,
  parquet: "mergeSchema datetimeRebaseMode int96RebaseMode",
  text: "wholetext lineSep encoding",
};

/** The same for Spark's other sources and sinks. Those not listed, such as Kafka's, check their own options. */
const OTHER_FORMATS: Readonly<Record<string, string>> = {
  socket: "host port includeTimestamp numPartitions",
  rate: "rowsPerSecond rampUpTime numPartitions",
  console: "numRows truncate",
  memory: "",
  noop: "",
};
const SHARED_FORMATS = ["kafka", "jdbc", "rate-micro-batch", ...Object.keys(OTHER_FORMATS)];

const LEAVE_OUT = "Leave it out, or run without `remote`.";
const FINISHED_FILES =
  "Spark reads a file once, when it first sees it. Leave the option out, and move files in when they are whole.";

/** Our options that no connector of files declares, or that have a counterpart, by their names in lower case. */
const OWN_OPTIONS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    settlems: FINISHED_FILES,
    tail: FINISHED_FILES,
    listintervalms: "Spark lists the folder for every batch. Set a processingTime trigger.",
    listen: "Spark's socket source only connects. Use Kafka for input that others send.",
    badrecordspath: "Add the column _corrupt_record to the schema, and write its rows with a second query.",
    laterowspath: "Spark drops late rows, and counts them as numRowsDroppedByWatermark.",
    idletimeout: "Set spark.sql.streaming.multipleWatermarkPolicy to max, or leave it out.",
    maxeventtimejump: "Filter out event times far past current_timestamp() before withWatermark().",
    refreshinterval: "Spark reads the static side again for each batch. Leave it out.",
    keycolumns: LEAVE_OUT,
    committable: LEAVE_OUT,
  }),
);

function ownOption(key: string, alternative: string): MillraceError {
  return notOnCluster(`Millrace's own option \`${key}\``, alternative);
}

export function refuseOwnOptions(given: RawOptions): void {
  for (const key of Object.keys(given)) {
    const alternative = OWN_OPTIONS.get(key.toLowerCase());
    if (alternative) throw ownOption(key, alternative);
  }
}

function declared(names: string): Declarations {
  return Object.fromEntries((names.match(/\w+/g) ?? []).map((name) => [name, option.text("", undefined)]));
}

/** Checks what a read or a write asks for, and gives the options with which Spark does as the embedded engine would. */
export async function optionsForSpark(
  connectors: Connectors,
  name: string,
  use: Use,
  given: RawOptions,
): Promise<RawOptions> {
  const format = name.toLowerCase();
  checkFormat(connectors, format, use);
  refuseOwnOptions(given);
  const isFile = Object.hasOwn(FILE_FORMATS, format);
  const names = [
    isFile ? `${FILE_FORMATS[format]} ${FILES}` : OTHER_FORMATS[format],
    isFile && (use === "readStream" || use === "table") ? FILE_STREAMS : "",
    use === "writeStream" ? QUERIES : "",
  ];
  const sparks = isFile || Object.hasOwn(OTHER_FORMATS, format) ? declared(names.join(" ")) : undefined;
  const known = new Set(Object.keys(sparks ?? {}).map((key) => key.toLowerCase()));
  // A name with a dot is a setting of Hadoop's or Parquet's.
  for (const key of Object.keys(given).filter((each) => !known.has(each.toLowerCase()) && !each.includes("."))) {
    if (sparks && !STREAM_OPTIONS.has(key.toLowerCase()) && (await isOurs(connectors, format, key)))
      throw ownOption(key, LEAVE_OUT);
    if (sparks) checkOptions(`On a cluster, ${format}`, { [key]: given[key] }, sparks);
  }
  const defaults = Object.entries(defaultsOf(format, use, given)).filter(
    ([key]) => splitOption(given, key)[0] === undefined,
  );
  return { ...Object.fromEntries(defaults), ...given };
}

function checkFormat({ sources, sinks }: Connectors, format: string, use: Use): void {
  if (format === "jdbc" && use === "writeStream")
    throw notOnCluster(
      "A stream into jdbc",
      "Spark has no such sink. Write to Kafka or a table, and load the database from there.",
    );
  if (use === "read" && ["socket", "rate"].includes(format))
    throw new MillraceError("DATA_SOURCE_NOT_FOUND", `\`${format}\` is a source of streams only. Use readStream.`);
  if (SHARED_FORMATS.includes(format)) return;
  if (use.startsWith("read") && Object.hasOwn(sources, format))
    throw notOnCluster(
      `Millrace's own source \`${format}\``,
      "Send the input through Kafka, or as files that the cluster reads.",
    );
  if (use === "writeStream" && Object.hasOwn(sinks, format))
    throw notOnCluster(`Millrace's own sink \`${format}\``, "Write to files, a table or Kafka.");
}

async function isOurs(
  { formats, sources, sinks, fileSource, fileSink }: Connectors,
  format: string,
  key: string,
): Promise<boolean> {
  const files = await formats[format]?.();
  const streams = await Promise.all(files ? [fileSource(), fileSink()] : [sources[format]?.(), sinks[format]?.()]);
  const all = [files?.readOptions, files?.writeOptions, ...streams.map((connector) => connector?.options)];
  return all.some((options) => Object.keys(options ?? {}).some((name) => name.toLowerCase() === key.toLowerCase()));
}

/** Where our defaults are not Spark's. Our CSV is RFC 4180: a quote is doubled, and a field keeps its breaks and spaces. */
function defaultsOf(format: string, use: Use, given: RawOptions): RawOptions {
  if (format === "socket") return { host: "127.0.0.1" };
  if (format !== "csv") return {};
  return {
    escape: splitOption(given, "quote")[0] || '"',
    ...(use.startsWith("write") ? {} : { multiLine: "true" }),
    ...(use.startsWith("read") ? {} : { ignoreLeadingWhiteSpace: "false", ignoreTrailingWhiteSpace: "false" }),
  };
}
