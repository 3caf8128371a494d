import { expect, onTestFinished, test, vi } from "vitest";
import { functions as F } from "../../src/index.js";
import { TerminalTask } from "../../src/monitor/terminal.js";
import { testSession } from "../support/sessions.js";
import { drop, eventually, streamSetUp } from "../support/streams.js";

const ERASE = "\r\u001b[K";

/** Makes both streams seem to be one terminal, and gives what each is sent. */
function fakeTerminal(isTTY = true) {
  const sent = { stdout: "", stderr: "", both: "" };
  vi.stubEnv("TERM", "xterm");
  for (const name of ["stdout", "stderr"]) {
    const stream = process[name];
    const before = { isTTY: stream.isTTY, write: stream.write, columns: stream.columns };
    const write = (text) => {
      sent[name] += text;
      sent.both += text;
      return true;
    };
    Object.assign(stream, { isTTY, write, columns: 80 });
    onTestFinished(() => void Object.assign(stream, before));
  }
  onTestFinished(() => void vi.unstubAllEnvs());
  return sent;
}

/** Some 1.5 seconds of work, in steps between which timers can run. */
function slowCount(spark) {
  const pause = F.udf((id) => {
    if (id % 2048 === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    return true;
  }, "boolean");
  return spark
    .range(30 * 2048)
    .filter(pause("id"))
    .count();
}

test("a long action shows a line on stderr and takes it away", async () => {
  const sent = fakeTerminal();
  await slowCount(testSession());
  expect(sent.stderr).toMatch(/\d+ s {2}count at terminal\.test\.ts:\d+/);
  expect(sent.stderr.endsWith(ERASE)).toBe(true);
  expect(sent.stdout).toBe("");
});

test.for([
  ["stderr is no terminal", false, {}],
  ["it is turned off", true, { "spark.ui.showConsoleProgress": false }],
])("nothing is watched if %s", async ([, isTTY, config]) => {
  fakeTerminal(isTTY);
  const begin = vi.spyOn(TerminalTask.prototype, "begin");
  onTestFinished(() => begin.mockRestore());
  await testSession(config).range(3).count();
  expect(begin).not.toHaveBeenCalled();
});

test("a stream that is catching up counts its batches", async () => {
  const sent = fakeTerminal();
  const { spark, input } = streamSetUp();
  for (let file = 0; file < 200; file++) drop(input, `${file}.txt`, "a\n");
  const query = await spark.readStream
    .option("maxFilesPerTrigger", 1)
    .text(input)
    .writeStream.queryName("backlog")
    .foreachBatch(() => new Promise((resolve) => setTimeout(resolve, 20)))
    .start();
  await eventually(() => expect(sent.stderr).toMatch(/backlog: \d+ batches, \d+ rows read/));
  await query.stop();
  expect(sent.stderr.endsWith(ERASE)).toBe(true);
});

test("the line waits a second, fits the screen, stays text, and makes way for the program's output", () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  const sent = fakeTerminal();
  const { write } = process.stdout;
  const task = new TerminalTask(() => `\u001b[2J${"x".repeat(200)}`);
  const line = `${ERASE}1 s  ?[2J${"x".repeat(70)}`;
  task.begin();
  vi.advanceTimersByTime(900);
  expect(sent.both).toBe("");
  vi.advanceTimersByTime(100);
  process.stdout.write("half a");
  vi.advanceTimersByTime(400);
  process.stdout.write(" line\n");
  vi.advanceTimersByTime(200);
  task.end();
  expect(sent.both).toBe(`${line}${ERASE}half a line\n${line}${ERASE}`);
  expect(sent.stdout).toBe("half a line\n");
  expect([process.stdout.write, vi.getTimerCount()]).toEqual([write, 0]);
});

test("the line has a bar once DuckDB can tell how far a statement is", async () => {
  const connection = { run: async () => {}, fractionDone: 0.436 };
  const task = new TerminalTask(() => "count");
  await task.measure(connection);
  expect(task.line()).toMatch(/^\[={8} {12}\] 43% {2}.+ {2}count$/);
});
