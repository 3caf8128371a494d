import { type Declarations, option, readOptions } from "../../../contracts/options.js";
import type { RawOptions } from "../../../plan/relation.js";
import type { Settings } from "../../../plan/settings.js";

const OVERWRITE_MODES = ["static", "dynamic"] as const;

/** What writes of files take in a stream too. */
export const PART_OPTIONS = {
  maxRecordsPerFile: option.integer(
    "The most rows in one file. Zero is no limit. The default is the setting `spark.sql.files.maxRecordsPerFile`.",
    undefined,
    0,
  ),
};

export function maxRecordsPerFileOf(options: RawOptions, settings: Settings): number {
  return (
    readOptions(PART_OPTIONS, options).maxRecordsPerFile ?? Number(settings.get("spark.sql.files.maxRecordsPerFile"))
  );
}

/** The options of any batch write of files, beside its format's. Each default is a setting of the session. */
export const WRITING_OPTIONS = {
  ...PART_OPTIONS,
  partitionOverwriteMode: {
    ...option.choice(
      "`dynamic` makes an overwrite replace only the partitions that it has rows for. The default is the setting `spark.sql.sources.partitionOverwriteMode`.",
      OVERWRITE_MODES,
      "static",
    ),
    fallback: undefined as (typeof OVERWRITE_MODES)[number] | undefined,
  },
} satisfies Declarations;
