// Plays the scripts of test/oracle/streams and compares each batch with Spark's. It uses only the public API.
//
// A stage is where a script runs:
//   spark                 a session
//   stream(name, schema)  a streaming DataFrame
//   start(frame, mode)    starts the query
//   step(adds)            takes batches as { stream: [CSV lines] }, each to run right behind the last, and gives the
//                         batches that ran as { id, rows, progress }. Each row has the one column `line`.
//   isSpark               if set, a query may be refused as late as Spark refused it
//   losesProgress(id)     if given, whether that batch may have no progress
import { expect } from "vitest";
import { functions as F } from "../../../src/index.js";
import tables from "../../oracle/streams/tables.json";
import { recorded } from "../../support/answers.js";
import { DIFFERENCES } from "./differences.js";
import { PROCESSORS } from "./processors.js";

const TOPICS = ["windows", "sessions", "chains", "aggregates", "duplicates", "joins", "processors", "refusals"];

export const SCRIPTS = TOPICS.flatMap((topic) =>
  recorded(`stream_${topic}`).map((script) => ({ ...script, name: `${topic}, ${script.mode}: ${script.title}` })),
);

/** Spark's error, whether it comes at the start or in a batch. */
export function errorOf(script) {
  return script.refused ?? script.steps.find(({ fails }) => fails)?.fails;
}

async function build(script, { spark, stream }) {
  for (const [key, value] of Object.entries(script.settings)) spark.conf.set(key, value);
  const names = { F, None: undefined, ...PROCESSORS };
  const define = (name, frame) => {
    names[name] = frame;
    frame.createOrReplaceTempView(name);
  };
  for (const name of tables.streams) define(name, stream(name, tables.schema).selectExpr(...tables.columns));
  define("t", spark.sql(tables.static));
  for (const line of script.frames) {
    const [, name, code] = /^(\w+) = (.*)$/.exec(line);
    const evaluate = () => new Function(...Object.keys(names), `return ${code}`)(...Object.values(names));
    define(name, code.startsWith("SELECT") ? spark.sql(code) : evaluate());
  }
  return asLines(names.result);
}

/** Each row as one text, in the column `line`. */
export async function asLines(frame) {
  const ids = (await frame.columns()).map((_, index) => `c${index}`);
  const cells = ids.map((id) => `coalesce(CAST(${id} AS STRING), 'NULL')`);
  return frame.toDF(...ids).selectExpr(`concat_ws('|', ${cells.join(", ")}) AS line`);
}

function stateText({ operatorName, numRowsTotal, numRowsUpdated, numRowsRemoved, numRowsDroppedByWatermark }) {
  return `${operatorName} total=${numRowsTotal} updated=${numRowsUpdated} removed=${numRowsRemoved} dropped=${numRowsDroppedByWatermark}`;
}

/** Python's processors have an operator name of their own, and ours has the name that Scala's have. */
function withScalaNames(batch) {
  return { ...batch, state: batch.state.map((text) => text.replace("InPySpark", "")) };
}

/** Each batch as the recording has it, with its step. */
async function batchesOf(script, stage) {
  await stage.start(await build(script, stage), script.mode);
  const batches = [];
  for (const [step, { add }] of script.steps.entries()) {
    for (const { id, rows, progress } of await stage.step(add)) {
      const reported = progress && { eventTime: progress.eventTime, state: progress.stateOperators.map(stateText) };
      batches.push({ step, id, rows: rows.map(({ line }) => line).sort(), ...reported });
    }
  }
  return batches;
}

async function expectError(script, stage) {
  const { condition } = errorOf(script);
  // Spark has no lasting name for some of its errors.
  const code = !condition || condition.startsWith("_LEGACY") ? expect.not.stringMatching(/^INTERNAL/) : condition;
  const early = script.name.startsWith("refusals") && (script.refused || !stage.isSpark);
  const run = async () => (early ? stage.start(await build(script, stage), script.mode) : batchesOf(script, stage));
  await expect(run()).rejects.toMatchObject({ name: "MillraceError", code });
}

/** `differences` lists what is known to differ. Each such part must differ, and all else must match. */
export async function play(script, stage, differences = DIFFERENCES) {
  const part = differences[script.name]?.in;
  if (part === "everything") return expect(play(script, stage, {})).rejects.toThrow();
  if (errorOf(script)) return expectError(script, stage);

  const actual = await batchesOf(script, stage);
  const spark = script.steps.flatMap(({ batches }, step) =>
    batches.map((batch) => ({ step, ...withScalaNames(batch) })),
  );
  const expected = spark.map(({ eventTime, state, ...batch }, index) =>
    stage.losesProgress?.(batch.id) && !actual[index]?.state ? batch : { ...batch, eventTime, state },
  );
  const without = (batches) => batches.map(({ [part]: _, ...rest }) => rest);
  expect(without(actual)).toEqual(without(expected));
  if (part && actual.every(({ state }) => state)) expect(actual, "a listed difference").not.toEqual(expected);
}
