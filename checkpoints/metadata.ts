import fs from "node:fs/promises";
import path from "node:path";
import { crc32 } from "node:zlib";
import { damagedCheckpoint } from "../src/contracts/checkpoint.js";
import { ifGone, replaceFile } from "../src/contracts/disk.js";
import { MillraceError } from "../src/errors/millrace-error.js";

/** The version of everything in a checkpoint: its files, its keys and their values. See docs/checkpoints.md. */
export const FORMAT_VERSION = 2;
const FORMAT = "millrace-checkpoint";
const FILE = "metadata.json";

export interface Metadata {
  readonly version: number;
  /** The query's id. */
  readonly id: string;
}

function checksumOf({ version, id }: Metadata): number {
  return crc32(`${version} ${id}`);
}

/** Undefined if the folder holds no checkpoint yet. */
export async function readMetadata(location: string): Promise<Metadata | undefined> {
  const text = await fs.readFile(path.join(location, FILE), "utf8").catch(ifGone(undefined));
  if (text === undefined) {
    const names = await fs.readdir(location);
    if (!(names.includes("offsets") && names.includes("metadata"))) return undefined;
    throw new MillraceError(
      "CHECKPOINT_FORMAT_UNKNOWN",
      `${location} is a checkpoint of Apache Spark, which Millrace cannot resume. Use another folder.`,
    );
  }
  const { format, version, id, checksum } = parse(text);
  if (typeof version === "number" && version > FORMAT_VERSION) {
    const message = `The checkpoint at ${location} has format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Millrace or, if no later release has used it, restore ${FILE} from a backup.`;
    throw new MillraceError("CHECKPOINT_FORMAT_UNKNOWN", message);
  }
  if (format !== FORMAT || typeof version !== "number" || typeof id !== "string")
    throw damagedCheckpoint(location, `${FILE} cannot be read`);
  if (checksum !== (version === 1 ? undefined : checksumOf({ version, id })))
    throw damagedCheckpoint(location, `the checksum of ${FILE} does not match`);
  return { version, id };
}

function parse(text: string): Readonly<Record<string, unknown>> {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** The last step of making a checkpoint, or of bringing one to the current format: once it is done, the rest is too. */
export async function writeMetadata(location: string, id: string): Promise<Metadata> {
  const metadata = { version: FORMAT_VERSION, id };
  const text = JSON.stringify({ format: FORMAT, ...metadata, checksum: checksumOf(metadata) });
  await replaceFile(path.join(location, FILE), `${text}\n`);
  return metadata;
}
