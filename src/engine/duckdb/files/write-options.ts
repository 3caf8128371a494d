import { type Declarations, option } from "../../../contracts/options.js";

const OVERWRITE_MODES = ["static", "dynamic"] as const;

/** The options of any batch write of files, beside its format's. Each default is a setting of the session. */
export const WRITING_OPTIONS = {
  maxRecordsPerFile: option.integer(
    "The most rows in one file. Zero is no limit. The default is the setting `spark.sql.files.maxRecordsPerFile`.",
    undefined,
    0,
  ),
  partitionOverwriteMode: {
    ...option.choice(
      "`dynamic` makes an overwrite replace only the partitions that it has rows for. The default is the setting `spark.sql.sources.partitionOverwriteMode`.",
      OVERWRITE_MODES,
      "static",
    ),
    fallback: undefined as (typeof OVERWRITE_MODES)[number] | undefined,
  },
} satisfies Declarations;
