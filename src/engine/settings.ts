import os from "node:os";
import { type Option, option, parseOption } from "../contracts/options.js";
import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { zoneNamed } from "../functions/datetime/zones.js";
import { DEFAULT_DATABASE } from "../plan/command.js";
import type { Settings } from "../plan/settings.js";

function halfOfMemory(): number {
  return Math.floor(Math.min(os.totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2);
}

export const LOG_LEVELS = ["info", "warn", "error", "off"] as const;

export const SETTINGS: Readonly<Record<string, Option<unknown>>> = {
  "spark.app.name": option.text("The program's name.", "millrace"),
  "spark.default.parallelism": option.integer(
    "How many partitions `parallelize` makes. Zero is one for each thread.",
    0,
    0,
  ),
  "spark.sql.ansi.enabled": option.flag("Whether overflow and bad casts are errors.", true),
  "spark.sql.caseSensitive": option.flag("Whether letter case matters in column names.", false),
  "spark.sql.mapKeyDedupPolicy": option.choice(
    "What a repeated key in a new map does.",
    ["EXCEPTION", "LAST_WIN"],
    "EXCEPTION",
  ),
  "spark.sql.cteRecursionLevelLimit": option.integer("How many levels a recursive common table may have.", 100),
  "spark.sql.pivotMaxValues": option.integer("How many distinct values a pivot may find when none are listed.", 10000),
  "spark.sql.session.timeZone": option.text("The zone in which time stamps are read and shown.", "UTC"),
  "spark.sql.legacy.timeParserPolicy": option.choice(
    "The rules of date and time patterns.",
    ["CORRECTED"],
    "CORRECTED",
  ),
  "spark.sql.timestampType": option.choice("The type that TIMESTAMP means.", ["TIMESTAMP_LTZ"], "TIMESTAMP_LTZ"),
  "spark.sql.shuffle.partitions": option.integer("The number of partitions of a repartition that gives none.", 200),
  "spark.sql.files.maxRecordsPerFile": option.integer("The most rows in one written file. Zero is no limit.", 0, 0),
  "spark.sql.parquet.compression.codec": option.text("The codec of written Parquet files.", "snappy"),
  "spark.sql.parquet.mergeSchema": option.flag("Whether a Parquet schema is inferred from all the files.", false),
  "spark.sql.sources.partitionColumnTypeInference.enabled": option.flag(
    "Whether partition columns get types other than STRING.",
    true,
  ),
  "spark.sql.sources.partitionOverwriteMode": option.choice(
    "Whether an overwrite replaces all partitions, or those it has rows for.",
    ["static", "dynamic"],
    "static",
  ),
  "spark.sql.warehouse.dir": option.text("The folder of saved tables.", "spark-warehouse"),
  "spark.sql.streaming.checkpointLocation": option.text(
    "The folder under which a named query keeps its checkpoint by default.",
    "",
  ),
  "spark.sql.streaming.multipleWatermarkPolicy": option.choice(
    "Whether the slowest or the fastest input sets the watermark.",
    ["min", "max"],
    "min",
  ),
  "spark.sql.streaming.noDataMicroBatches.enabled": option.flag(
    "Whether a batch with no data runs to close windows.",
    true,
  ),
  "spark.sql.streaming.noDataProgressEventInterval": option.integer(
    "Milliseconds between a query's idle events.",
    10_000,
    1,
    2 ** 31 - 1,
  ),
  "spark.sql.streaming.numRecentProgressUpdates": option.integer("How many reports `recentProgress` keeps.", 100),
  "spark.sql.streaming.schemaInference": option.flag("Whether a stream of files may infer its schema.", false),
  "spark.eventLog.enabled": option.flag("Whether runs are recorded for `millrace history`.", false),
  "spark.eventLog.dir": option.text("The folder of recorded runs.", "spark-events"),
  "spark.ui.showConsoleProgress": option.flag("Whether long work shows its progress, if stderr is a terminal.", true),
  "millrace.bigint": option.flag("Whether a BIGINT reaches JavaScript as a bigint, not a number.", false),
  "millrace.timestamps": option.choice("How a TIMESTAMP reaches JavaScript.", ["date", "string"], "date"),
  "millrace.logLevel": option.choice("The least serious messages that are logged.", LOG_LEVELS, "warn"),
  "millrace.reconnectSeconds": option.integer("How long to keep trying a cluster that has stopped answering.", 300, 0),
  "millrace.threads": option.integer(
    "Threads for one query. Read when the first query runs.",
    os.availableParallelism(),
  ),
  "millrace.memoryLimit": option.bytes(
    "Memory for queries, past which they spill. Read when the first query runs.",
    halfOfMemory(),
  ),
  "millrace.objectCacheSize": option.bytes("Disk space for copies of S3 objects that queries may read again.", 2 ** 30),
  "millrace.rddMemory": option.bytes(
    "Heap for one wide operation on an RDD, past which its items go to DuckDB.",
    2 ** 29,
  ),
  "millrace.tempDirectory": option.text(
    "Where spills and working copies go. Read when the first query runs.",
    os.tmpdir(),
  ),
};

/** A session's settings. Keys outside `millrace.` that it does not know are kept, since a cluster may want them. */
export class Configuration {
  /** What USE sets. */
  currentDatabase = DEFAULT_DATABASE;
  #values: ReadonlyMap<string, string> = new Map();
  #initial = this.#values;

  set(key: string, value: string): void {
    const declared = Object.hasOwn(SETTINGS, key) ? SETTINGS[key] : undefined;
    if (!declared && key.startsWith("millrace.")) {
      throw new MillraceError(
        "UNKNOWN_SETTING",
        `There is no setting \`${key}\`.${suggest(key, Object.keys(SETTINGS))}`,
      );
    }
    if (key === "spark.sql.session.timeZone") zoneNamed(value, "INVALID_CONF_VALUE.TIME_ZONE");
    this.#values = new Map(this.#values).set(key, declared ? String(parseOption(key, declared, value)) : value);
  }

  unset(key: string): void {
    this.#values = new Map([...this.#values].filter(([name]) => name !== key));
  }

  /** Makes the present values the ones that `reset` goes back to. */
  keepAsInitial(): void {
    this.#initial = this.#values;
  }

  /** Gives one setting, or all of them, the value that the session was created with. */
  reset(key?: string): void {
    const initial = key === undefined ? undefined : this.#initial.get(key);
    if (key === undefined) this.#values = this.#initial;
    else if (initial === undefined) this.unset(key);
    else this.set(key, initial);
  }

  /** The settings that were set, without the defaults. */
  entries(): ReadonlyMap<string, string> {
    return this.#values;
  }

  snapshot(): Settings {
    const values = this.#values;
    const get = (key: string): string => {
      const value = values.get(key) ?? (Object.hasOwn(SETTINGS, key) ? String(SETTINGS[key].fallback) : undefined);
      if (value === undefined)
        throw new MillraceError("SQL_CONF_NOT_FOUND", `\`${key}\` is not set.${suggest(key, Object.keys(SETTINGS))}`);
      return value;
    };
    const zone = get("spark.sql.session.timeZone");
    return {
      ansi: get("spark.sql.ansi.enabled") === "true",
      caseSensitive: get("spark.sql.caseSensitive") === "true",
      timeZone: /^(Z|(Etc\/)?(UTC|GMT|UT)|(UTC|GMT)?[+-]00?(:?00)?)$/.test(zone) ? "UTC" : zone,
      currentDatabase: this.currentDatabase,
      get,
    };
  }
}
