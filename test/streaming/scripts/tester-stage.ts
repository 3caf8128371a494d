import { FAULTS, StreamTester } from "../../../src/testing/index.js";
import { errorOf, play, SCRIPTS } from "./play.js";

export const RUNNING_SCRIPTS = SCRIPTS.filter((script) => !errorOf(script));

export function rotatingFrom(first) {
  return (batchId) => FAULTS[(first + batchId) % FAULTS.length];
}

function rowOf(line) {
  const [k, t, v] = line.split(",").map((cell) => cell || null);
  return [k, t, v && Number(v)];
}

/** Plays a script on the embedded engine, with `faultOf(batchId)` in each batch. */
export async function playWithFaults(script, faultOf) {
  const tester = new StreamTester({ fault: faultOf, config: { "millrace.logLevel": "off", "millrace.threads": 1 } });
  const inputs = new Map();
  const stage = {
    spark: tester.spark,
    losesProgress: (id) => ["after commit", "after publish"].includes(faultOf(id)),
    stream: (name, schema) => inputs.set(name, tester.input(schema)).get(name).stream,
    start: (frame, outputMode) => tester.start(frame, { outputMode }),
    step(adds) {
      for (const [name, input] of inputs) {
        const last = adds.findLastIndex((batch) => batch[name]);
        for (const batch of adds.slice(0, last + 1)) input.add(...(batch[name] ?? []).map(rowOf));
      }
      return tester.process();
    },
  };
  await play(script, stage).finally(() => tester.close());
}
