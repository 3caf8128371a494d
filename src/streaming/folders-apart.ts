import path from "node:path";
import { realPath } from "../contracts/disk.js";
import { isHiddenName, localPath } from "../contracts/local-path.js";
import { option, readOptions } from "../contracts/options.js";
import { LISTING_OPTIONS } from "../engine/duckdb/files/listing.js";
import { MillraceError } from "../errors/millrace-error.js";
import type { WriteStream } from "../plan/command.js";
import type { StreamPlan } from "./planning/stream-plan.js";

/** A query that read its own output or checkpoint would feed itself for ever, or take the checkpoint for rows. */
export async function checkFoldersApart(
  plan: StreamPlan,
  request: WriteStream,
  checkpoint: string | undefined,
  sides: readonly string[],
): Promise<void> {
  const { path: output } = readOptions({ path: option.text("", undefined) }, request.options);
  const written = new Map<string, string>();
  const overlap = (folder: string, first: string, second: string): MillraceError =>
    new MillraceError("FOLDERS_OVERLAP", `${folder} is both ${first} and ${second}. Give each a folder of its own.`);
  for (const [role, given] of [
    ["the output", output],
    ["the checkpoint", checkpoint],
  ] as const) {
    if (given === undefined) continue;
    const folder = await realPath(localPath(given));
    const taken = written.get(folder);
    if (taken) throw overlap(folder, taken, role);
    written.set(folder, role);
  }
  for (const given of new Set(sides)) {
    const [folder, role] = [await realPath(localPath(given)), "a folder of late rows or bad records"];
    const taken = written.get(folder) ?? role;
    if (taken !== role) throw overlap(folder, taken, role);
    written.set(folder, role);
  }
  for (const [{ read }] of plan.sources) {
    const { recursiveFileLookup } = readOptions(LISTING_OPTIONS, read.options);
    for (const input of await Promise.all(read.paths.map((given) => realPath(localPath(given))))) {
      for (const [folder, role] of written) {
        const below = path.relative(input, folder);
        // `..` counts as a hidden name, so a folder outside the input passes too.
        if (
          below === "" ||
          (recursiveFileLookup && !path.isAbsolute(below) && !below.split(path.sep).some(isHiddenName))
        )
          throw overlap(folder, "input", role);
      }
    }
  }
}
