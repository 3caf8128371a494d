import { FILE_CHOICE_OPTIONS } from "../../src/contracts/glob.js";
import { type OptionValues, option } from "../../src/contracts/options.js";

export const DIRECTORY_OPTIONS = {
  ...FILE_CHOICE_OPTIONS,
  maxFilesPerTrigger: option.integer("The most files in one batch.", 1000),
  maxBytesPerTrigger: option.bytes("The most bytes in one batch, which always has at least one file.", undefined),
  latestFirst: option.flag("Takes the newest files first. Files of equal age go by name.", false),
  tail: option.flag("Reads each record as soon as it has its line end, without waiting for the file to rest.", false),
  cleanSource: option.choice("What is done with a file once it is committed.", ["off", "archive", "delete"], "off"),
  sourceArchiveDir: option.text("The folder to which `cleanSource` moves files.", undefined),
  settleMs: option.integer(
    "How long a file must stay unchanged before it is read; 8 times this if it stops inside a line.",
    250,
    0,
  ),
  maxWaitMs: option.integer(
    "How long `availableNow` and `processAllAvailable` wait for a file that keeps changing.",
    10_000,
    0,
  ),
  listIntervalMs: option.integer("How often the folder is checked for what the watcher missed.", 5000),
};

export type DirectoryOptions = OptionValues<typeof DIRECTORY_OPTIONS>;

/** A writer that pauses inside a record is probably not done, so such a file waits longer. */
export function openRecordWaitMs({ settleMs }: DirectoryOptions): number {
  return 8 * settleMs;
}
