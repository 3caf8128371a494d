import fs from "node:fs";
import os from "node:os";
import path from "node:path";

/** A folder that goes when the benchmark ends. */
export function benchFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-bench-"));
  process.on("exit", () => fs.rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Gives the folder, once nothing is there. */
export function emptied(folder) {
  fs.rmSync(folder, { recursive: true, force: true });
  return folder;
}
