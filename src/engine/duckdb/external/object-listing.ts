// Lists a read's objects by the rules for local files. A folder is the part of some keys before a `/`.

import type { FileRange } from "../../../contracts/file-format.js";
import { alternatives, globMatcher } from "../../../contracts/glob.js";
import { isHiddenFolder, isHiddenName } from "../../../contracts/local-path.js";
import type { StoredObject } from "../../../contracts/object-store.js";
import { type Bucket, type ObjectUri, objectUriText, parseObjectUri } from "../../../contracts/object-store.js";
import { readOptions } from "../../../contracts/options.js";
import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import type { FileRead } from "../../../plan/resolved-relation.js";
import type { Execution } from "../execution.js";
import { LISTING_OPTIONS, type ListedFile, listFiles, placeInPartitions } from "../files/listing.js";
import { objectUriOf, withBucket } from "./buckets.js";

/** Its path is its URI until it is staged. */
export interface ListedObject extends ListedFile {
  readonly uri: string;
  readonly object: StoredObject;
}

export function isListedObject({ path, uri }: FileRange): boolean {
  return path === uri;
}

/** Each object that a location names, with the key of the file or folder by which it was named. */
type Matches = (readonly [root: string, object: StoredObject])[];

/** The files of a batch read, local or in an object store, in a stable order. */
export async function listRead(read: Pick<FileRead, "paths" | "options">, execution: Execution): Promise<ListedFile[]> {
  const uris = read.paths.flatMap((location) => objectUriOf(location, execution.runtime.connectors) ?? []);
  if (uris.length === 0) return listFiles(read);
  if (uris.length < read.paths.length)
    throw unsupported("local paths and objects in one read", "Read each kind alone, and union them.");
  const { pathGlobFilter = "*", recursiveFileLookup, basePath } = readOptions(LISTING_OPTIONS, read.options);
  const wants = globMatcher(pathGlobFilter);
  const roots = new Set<string>();
  const found = new Map<string, ListedObject>();
  for (const place of uris) {
    for (const [root, object] of await withBucket(place, execution, (bucket) => matchesOf(place, bucket))) {
      const { key, bytes, modifiedMs } = object;
      const folders = key.split("/");
      const name = folders.pop() as string;
      const hidden =
        (key !== place.key && isHiddenName(name)) ||
        folders.slice(root ? root.split("/").length : 0).some(isHiddenFolder);
      roots.add(objectUriText({ ...place, key: root }));
      if (hidden || bytes === 0 || name === "" || !wants(name)) continue;
      const uri = objectUriText({ ...place, key });
      found.set(uri, { path: uri, uri, object, start: 0, end: bytes, whole: true, modifiedMs });
    }
  }
  if (recursiveFileLookup) return [...found.values()];
  const base = basePath === undefined ? undefined : parseObjectUri(basePath);
  return placeInPartitions([...found.values()], roots, base ? objectUriText(base) : basePath);
}

/** As with files, a key that exists as it is written is never a pattern. */
async function matchesOf(place: ObjectUri, bucket: Bucket): Promise<Matches> {
  const { key } = place;
  const itself = key === "" ? undefined : await bucket.find(key);
  if (itself && itself.bytes > 0) return [[key, itself]];
  const matches: Matches = itself ? [[key, itself]] : [];
  for await (const object of bucket.list(key && `${key}/`)) matches.push([key, object]);
  const patternAt = key.search(/[*?[{\\]/);
  if (matches.length === 0 && patternAt >= 0) {
    const rootOf = globRoots(key);
    for await (const object of bucket.list(key.slice(0, patternAt))) {
      const root = rootOf(object.key);
      if (root !== undefined) matches.push([root, object]);
    }
  }
  if (matches.length > 0 || key === "") return matches;
  throw new MillraceError("PATH_NOT_FOUND", `Nothing exists at ${objectUriText(place)}. Check the path.`);
}

/** Gives the start of a key that the glob matches, name by name. */
function globRoots(glob: string): (key: string) => string | undefined {
  const choices = alternatives(glob).map((choice) =>
    choice.split("/").map((part) => [part, globMatcher(part)] as const),
  );
  return (key) => {
    const names = key.split("/");
    const fits = ([part, matches]: (typeof choices)[number][number], index: number): boolean =>
      index < names.length && (names[index] === part || (matches(names[index]) && !isHiddenFolder(names[index])));
    const choice = choices.find((parts) => parts.every(fits));
    return choice && names.slice(0, choice.length).join("/");
  };
}
