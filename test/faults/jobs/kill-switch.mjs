// Makes a job kill itself, with SIGKILL, at a chosen step of its life. A step is a write to the checkpoint, a statement
// of DuckDB's or a change to a file. Aiming from inside reaches steps that last microseconds, under any load.
import fs from "node:fs";
import { createRequire, syncBuiltinESMExports } from "node:module";
import { Level } from "level";

/**
 * `plan` is `{ phase, step, when, share }`: at that step of that phase, counted over all batches, die "before" it,
 * "after" it, or "during" it, once `share` of the time that the phase's last step took has passed.
 * Gives the function by which the job tells its phase, which prints it.
 */
export function armKillSwitch(plan) {
  const [counts, lastMs] = [{}, {}];
  let phase;
  const enter = (next) => {
    if (next !== phase) fs.writeSync(1, `${next} ${counts[phase] ?? 0}\n`);
    phase = next;
  };
  const die = () => process.kill(process.pid, "SIGKILL");

  function step(work) {
    const [mine, started] = [phase, performance.now()];
    counts[mine] = (counts[mine] ?? 0) + 1;
    const isChosen = mine === plan.phase && counts[mine] === plan.step;
    if (isChosen && plan.when === "before") die();
    const result = work();
    const ended = () => {
      lastMs[mine] = performance.now() - started;
      if (isChosen) die();
    };
    if (!(result instanceof Promise)) ended();
    else result.then(ended, ended);
    // The work goes on in other threads while this one sleeps.
    if (isChosen && plan.when === "during")
      setImmediate(() =>
        die(Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, plan.share * (lastMs[mine] ?? 2))),
      );
    return result;
  }

  function watch(object, names, around = (_, run) => run()) {
    for (const name of names) {
      const original = object[name];
      object[name] = function (...args) {
        return around(args, () => step(() => original.apply(this, args)));
      };
    }
  }

  const { DuckDBConnection } = createRequire(import.meta.url)("@duckdb/node-api");
  watch(DuckDBConnection.prototype, ["run"]);
  watch(fs.promises, ["rename", "rm", "rmdir", "unlink", "mkdir", "writeFile"]);
  watch(fs, ["fsync", "renameSync"]);
  syncBuiltinESMExports();
  watch(Level.prototype, ["open", "close"]);
  watch(Level.prototype, ["batch"], async ([operations], run) => {
    const has = (wanted) => operations.some(({ key }) => key === wanted);
    // A snapshot's commit deletes the pieces that it replaces, and a large one is written ahead of its commit.
    const ofState = operations.filter(({ key }) => key.startsWith("state/"));
    const isSnapshot = ofState.some(({ type }) => (type === "del") === has("commit"));
    const here = isSnapshot ? "snapshot" : ["commit", "intent"].find(has);
    if (here) enter(here);
    await run();
    if (here) enter(has("commit") ? "publish" : "run");
  });
  return enter;
}
