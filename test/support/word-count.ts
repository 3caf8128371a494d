import { expect } from "vitest";
import { recorded } from "./answers.js";
import { runJob } from "./jobs.js";
import { inAnyOrder } from "./printing.js";
import { eventually, lineServer } from "./streams.js";

/** Types the recorded lines into the word count example, expects what Spark printed for each, and stops it with Ctrl-C. */
export async function expectSparksWordCounts(host) {
  const server = await lineServer();
  const job = runJob("examples/word-count.ts", ["--", host, String(server.port)]);
  const peer = await server.peer();
  const { first, batches } = recorded("word_count");
  await eventually(() => expect(job.printed).toBe(first.join("\n")));
  for (const { line, printed } of batches) {
    job.printed = "";
    peer.write(`${line}\n`);
    await eventually(() => expect(inAnyOrder(job.printed)).toBe(inAnyOrder(printed.join("\n"))));
  }
  job.child.kill("SIGINT");
  expect(await job.exit).toBe(0);
}
