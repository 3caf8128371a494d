import path from "node:path";
import { unsupported } from "../errors/millrace-error.js";
import { parsePartitionFolder } from "./partition-folders.js";

/** The absolute path that a plain path or a `file:` URI names. As in Spark, a URI's `%` is not an escape. */
export function localPath(location: string): string {
  const file = /^file:(?:\/\/(?:localhost)?(?=\/))?(?:\/(?=[a-z]:))?(.*)$/is.exec(location);
  const scheme = /^([a-z][a-z0-9+.-]+):\//i.exec(location)?.[1];
  if (!file && scheme)
    throw unsupported(`the \`${scheme}:\` scheme, in ${location}`, "Give a local path or a file: URI.");
  return path.resolve(file ? file[1] : location);
}

/** Names that Spark skips, and names that editors, browsers and copy tools give to files that are not finished. */
export function isHiddenName(name: string): boolean {
  return /^[._]|^~\$|\.(tmp|part|crdownload)$|\._COPYING_$/i.test(name);
}

/** A partition's folder may start with `_` or end with `.tmp`, since its name is data. */
export function isHiddenFolder(name: string): boolean {
  return isHiddenName(name) && !parsePartitionFolder(name);
}
