// The ways to check a block. Each block has an entry, under its id, in one of the files beside this one:
//
//   before, after   TypeScript to put around the block. Together they are the folder's `main.ts`.
//   beside          Other blocks to save in the folder, by their file names
//   files           Input to write there
//   output          The id of a block that shows this one's output. `run` gets its text as `shown`.
//   run             Runs the block and asserts something, given `{ cwd, code, shown, shell }`
//
// TypeScript is always compiled. A block that does not run says why, through `notRun`.
import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { eventually } from "../../support/streams.js";

export const SESSION = 'import { functions as F, Session } from "millrace";\nconst spark = Session.create();';

/** Waits for a process to end well, with no warning, and gives what it printed. */
export async function finished(job) {
  const status = await job.exit;
  expect({ status, logged: job.logged }).toEqual({ status: 0, logged: "" });
  return job.printed;
}

/** Waits for a job with no end to print the text, and stops it as Ctrl-C does. */
export async function stopOnceItPrints(job, text) {
  await eventually(() => expect(job.printed + job.logged).toContain(text));
  job.child.kill("SIGINT");
  expect(await job.exit).toBe(0);
}

/** Points the compiled block at the test's own server, in place of the address that the manual has. */
export function redirect(cwd, address, ours) {
  const file = path.join(cwd, "main.js");
  const code = fs.readFileSync(file, "utf8");
  expect(code).toContain(address);
  fs.writeFileSync(file, code.replace(address, ours));
}

/** A whole program, which prints `prints` and ends. */
export function program({ prints, ...check }) {
  return {
    run: async ({ shell }) => expect((await finished(shell("exec node main.js"))).trim()).toBe(prints),
    ...check,
  };
}

/** Lines that need `spark` and `F`. `after` can call `print` with a value, a DataFrame or a promise of a value. */
export function snippet({ before = "", after = "", ...check }) {
  const print = `async function print(value: any) {
    console.log(JSON.stringify(await (value?.collectArrays?.() ?? value)));
  }`;
  return program({ before: `${SESSION}\n${before}`, after: `${after}\nawait spark.stop();\n${print}`, ...check });
}

/** For `after`: prints the rows of a streaming DataFrame, from the input that is there. */
export function printStream(frame) {
  return `const drained = await ${frame}.writeStream.format("memory").queryName("drained").start();
    await drained.processAllAvailable();
    await print(spark.table("drained"));`;
}

export function notRun(reason) {
  return { reason };
}
