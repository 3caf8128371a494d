import fs from "node:fs";
import path from "node:path";

export const MEGABYTE = 2 ** 20;

/** The bytes of a folder's files, while another thread may be deleting some. */
export function bytesIn(folder, wanted = () => true) {
  let entries;
  try {
    entries = fs.readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    if (error.code === "ENOENT") return 0;
    throw error;
  }
  return entries.reduce((total, entry) => {
    const place = path.join(folder, entry.name);
    if (entry.isDirectory()) return total + bytesIn(place, wanted);
    return total + (wanted(place) ? (fs.statSync(place, { throwIfNoEntry: false })?.size ?? 0) : 0);
  }, 0);
}
