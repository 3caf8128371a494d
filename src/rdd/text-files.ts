import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { makeFolder, onDisk, syncPath } from "../contracts/disk.js";
import { PendingWrite } from "../engine/duckdb/files/publishing.js";
import { MillraceError } from "../errors/millrace-error.js";
import { type Chunks, type Dataset, type Job, partitionsOf } from "./job.js";

async function* withLineEnds(chunks: Chunks<string>): AsyncGenerator<string> {
  for await (const chunk of chunks) if (chunk.length > 0) yield `${chunk.join("\n")}\n`;
}

/** Writes a file for each partition into a new folder, which appears whole or not at all. */
export async function saveLines(lines: Dataset<string>, folder: string, job: Job): Promise<void> {
  const refuseExisting = (): void => {
    if (existsSync(folder))
      throw new MillraceError("PATH_ALREADY_EXISTS", `${folder} exists. Remove it, or choose another folder.`);
  };
  refuseExisting();
  const write = new PendingWrite(path.dirname(folder));
  const name = path.basename(folder);
  const staged = path.join(write.staging, name);
  await onDisk(`write to ${folder}`, async () => {
    try {
      await makeFolder(staged);
      for await (const [chunks, index] of partitionsOf(lines, job)) {
        const file = path.join(staged, `part-${String(index).padStart(5, "0")}`);
        await fs.writeFile(file, withLineEnds(chunks));
        await syncPath(file);
      }
      await fs.writeFile(path.join(staged, "_SUCCESS"), "");
      await syncPath(staged);
      refuseExisting();
      await write.publish([name], []);
    } finally {
      await write.discard();
    }
  });
}
