import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { tempFolder } from "../support/folders.js";

test("a visit ends at the checkout, at a later click or by its timer, and the last stays open", async () => {
  const root = path.resolve(import.meta.dirname, "../..");
  const command = [path.join(root, "dist/cli.js"), "run", path.join(root, "examples/shop-visits.ts")];
  const { stdout } = await promisify(execFile)(process.execPath, command, { cwd: tempFolder() });
  expect(stdout).toBe("ada bought: home > kettles > checkout\ncy left: lamps\nbo left: home > chairs\n");
});
