import { field, T } from "./data-type.js";

/** In the schema of a read, it stands for `_metadata`, which describes each row's file. */
export const FILE_METADATA_COLUMN = field(
  "millrace.fileMetadata",
  T.struct([
    field("file_path", T.string, false),
    field("file_name", T.string, false),
    field("file_size", T.bigint, false),
    field("file_block_start", T.bigint, false),
    field("file_block_length", T.bigint, false),
    field("file_modification_time", T.timestamp, false),
  ]),
  false,
);
