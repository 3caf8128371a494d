import { randomUUID } from "node:crypto";
import fs from "node:fs/promises";
import path from "node:path";
import { damagedCheckpoint } from "../src/contracts/checkpoint.js";
import { ifGone, syncPath } from "../src/contracts/disk.js";
import { MillraceError } from "../src/errors/millrace-error.js";

/** The version of everything in a checkpoint: its files, its keys and their values. See docs/checkpoints.md. */
export const FORMAT_VERSION = 1;
const FILE = "metadata.json";

/** The query's id, or undefined if the folder holds no checkpoint yet. */
export async function readQueryId(location: string): Promise<string | undefined> {
  const text = await fs.readFile(path.join(location, FILE), "utf8").catch(ifGone(undefined));
  if (text === undefined) {
    const names = await fs.readdir(location);
    if (!(names.includes("offsets") && names.includes("metadata"))) return undefined;
    throw new MillraceError(
      "CHECKPOINT_FORMAT_UNKNOWN",
      `${location} is a checkpoint of Apache Spark, which Millrace cannot resume. Use another folder.`,
    );
  }
  const { version, id } = parse(text);
  if (typeof version !== "number" || typeof id !== "string")
    throw damagedCheckpoint(location, `${FILE} cannot be read`);
  if (version <= FORMAT_VERSION) return id;
  const message = `The checkpoint at ${location} has format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Millrace.`;
  throw new MillraceError("CHECKPOINT_FORMAT_UNKNOWN", message);
}

function parse(text: string): { readonly version?: unknown; readonly id?: unknown } {
  try {
    return JSON.parse(text) ?? {};
  } catch {
    return {};
  }
}

/** The last step of making a checkpoint: once this file is there, the rest is too. Gives the new query's id. */
export async function writeMetadata(location: string): Promise<string> {
  const id = randomUUID();
  const draft = path.join(location, `.${FILE}`);
  await fs.writeFile(draft, `${JSON.stringify({ format: "millrace-checkpoint", version: FORMAT_VERSION, id })}\n`, {
    flush: true,
  });
  await fs.rename(draft, path.join(location, FILE));
  await syncPath(location);
  return id;
}
