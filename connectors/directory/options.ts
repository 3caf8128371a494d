import { FILE_CHOICE_OPTIONS } from "../../src/contracts/glob.js";
import { type OptionValues, option } from "../../src/contracts/options.js";

export const DIRECTORY_OPTIONS = {
  ...FILE_CHOICE_OPTIONS,
  maxFilesPerTrigger: option.integer("The most files in one batch.", 1000),
  maxBytesPerTrigger: option.bytes("The most bytes in one batch, which always has at least one file.", undefined),
  settleMs: option.integer(
    "How long a file must stay unchanged before it is read; 8 times this if it stops inside a line.",
    250,
    0,
  ),
  listIntervalMs: option.integer("How often the whole folder is listed, to find what the watcher missed.", 5000),
};

export type DirectoryOptions = OptionValues<typeof DIRECTORY_OPTIONS>;
