// How the time to analyze, compile and run a plan grows with its size. Linear growth doubles it at each step.
//   node bench/plans.mjs [LARGEST_SIZE]
import { functions as F, Session } from "millrace";
import { PLAN_SHAPES } from "./support/plan-shapes.mjs";
import { fastest } from "./support/timing.mjs";

const largest = Number(process.argv[2] ?? 1000);
const sizes = [largest / 4, largest / 2, largest].map(Math.round);
const spark = Session.create();
const table = {};
for (const [name, shape] of Object.entries(PLAN_SHAPES)) {
  const times = [];
  for (const size of sizes) times.push((await fastest(3, () => shape(spark, F, size).collectArrays())).cpu);
  table[name] = {
    ...Object.fromEntries(sizes.map((size, index) => [`CPU ms at ${size}`, Math.round(times[index])])),
    "growth per doubling": Number(Math.sqrt(times[2] / times[0]).toFixed(2)),
  };
}
await spark.stop();
console.table(table);
