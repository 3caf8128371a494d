import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { makeFolder, onDisk, syncPath } from "../../../contracts/disk.js";
import type { ScanRequest, SqlTools } from "../../../contracts/file-format.js";
import { localPath } from "../../../contracts/local-path.js";
import { badRecordFile, type Findings } from "../../../contracts/scan-findings.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { isOrphan, ownedName } from "../scratch.js";

const HIDDEN_PREFIX = ".bad-records-";

/** The `badRecordsPath` of one scan. */
export class BadRecordsFolder {
  readonly #folder: string;
  readonly #findings: Findings;
  readonly #uris: ReadonlyMap<string, string>;
  #described = 0;
  #published = 0;

  constructor(given: string, { files }: Pick<ScanRequest, "files">, findings: Findings) {
    this.#folder = localPath(given);
    this.#findings = findings;
    this.#uris = new Map(files.flatMap(({ path: copy, uri }) => (uri ? [[copy, uri]] : [])));
    if (files.some((file) => path.dirname(file.path) === this.#folder)) {
      const message = `\`badRecordsPath\` is ${this.#folder}, whose files are read. Choose a folder outside the input.`;
      throw new MillraceError("INVALID_OPTION_VALUE", message);
    }
  }

  /** Gives each file that was set aside an entry among the bad records. */
  async describeSetAside(tools: SqlTools): Promise<void> {
    const { setAside, badRecordFiles } = this.#findings;
    for (const file of setAside.slice(this.#described))
      badRecordFiles.push(
        await badRecordFile({ ...file, path: this.#uris.get(file.path) ?? file.path, line: null, record: null }, tools),
      );
    this.#described = setAside.length;
  }

  /** Each file is named for its content, so reading the same input again, or after a crash, adds nothing. */
  publish(): Promise<void> {
    const folder = this.#folder;
    const fresh = this.#findings.badRecordFiles.slice(this.#published);
    this.#published += fresh.length;
    return onDisk(`keep bad records in ${folder}`, async () => {
      if (fresh.length === 0) return;
      await makeFolder(folder);
      for (const name of await fs.readdir(folder))
        if (name.startsWith(HIDDEN_PREFIX) && isOrphan(name.slice(HIDDEN_PREFIX.length)))
          await fs.rm(path.join(folder, name), { force: true });
      for (const { path: working } of fresh) {
        const hidden = path.join(folder, HIDDEN_PREFIX + ownedName());
        await fs.copyFile(working, hidden);
        await syncPath(hidden);
        await fs.rename(hidden, path.join(folder, `bad-${await digestOf(working)}.json`));
      }
      await syncPath(folder);
    });
  }
}

async function digestOf(file: string): Promise<string> {
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest("hex").slice(0, 24);
}
