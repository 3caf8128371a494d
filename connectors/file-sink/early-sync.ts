import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { ifGone, syncPath } from "../../src/contracts/disk.js";

const PAUSE_MS = 30;
/** A folder with more has a file for each partition, and most of those are finished. */
const MOST_FILES = 64;

async function syncFiles(target: string): Promise<void> {
  const names = statSync(target).isDirectory() ? readdirSync(target) : [""];
  for (const name of names.length > MOST_FILES ? [] : names) await syncPath(path.join(target, name));
}

/**
 * Sends a file, or a folder's files, to the disk while they are written, which leaves little for the sync that must
 * follow. A fault fails the writing, since the system may not report it a second time.
 */
export async function syncingMeanwhile<R>(target: string, writing: Promise<R>): Promise<R> {
  let syncing: Promise<void> = Promise.resolve();
  let isIdle = true;
  const timer = setInterval(() => {
    if (!isIdle) return;
    isIdle = false;
    syncing = syncFiles(target).catch(ifGone(undefined));
    syncing.then(
      () => {
        isIdle = true;
      },
      () => {},
    );
  }, PAUSE_MS);
  await Promise.allSettled([writing]);
  clearInterval(timer);
  await Promise.allSettled([syncing]);
  const result = await writing;
  await syncing;
  return result;
}
