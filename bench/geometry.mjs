// Joins points to polygons with an index: 3M points to 300 polygons of 500 vertices, then to ten times the polygons.
//   node bench/geometry.mjs [--points N]
import assert from "node:assert";
import { parseArgs } from "node:util";
import { functions as F, Session } from "millrace";
import { benchFolder } from "./support/folders.mjs";
import { fastest, verdict } from "./support/timing.mjs";

const { values } = parseArgs({
  options: { points: { type: "string", default: "3000000" }, peers: { type: "boolean" } },
});
const POINTS = Number(values.points);
const VERTICES = 500;
const ROUNDS = 2;
const MOST_SECONDS = 10;
const MOST_RATIO = 2;

const folder = benchFolder();
const spark = Session.create();

// Multiples of two irrational numbers fill the unit square evenly, and the check can compute the same points.
const STEPS = [0.7548776662466927, 0.5698402909980532];
await spark
  .range(POINTS)
  .selectExpr("id", `id * ${STEPS[0]}D % 1 AS x`, `id * ${STEPS[1]}D % 1 AS y`)
  .write.parquet(`${folder}/points`);

/** A wavy ring around the middle of a cell, in the cell's own units. It stays inside the cell. */
function ringOf(zone) {
  return Array.from({ length: VERTICES + 1 }, (_, vertex) => {
    const angle = (2 * Math.PI * (vertex % VERTICES)) / VERTICES;
    const radius = 0.42 + 0.05 * Math.sin(7 * angle + zone) + 0.02 * Math.sin(61 * angle);
    return [radius * Math.cos(angle), radius * Math.sin(angle)];
  });
}

/** Each zone's count and sum of ids, with no index: a point's cell gives its zone, and its angle gives the one edge to test. */
function expectedOf(rings, columns, rows) {
  const totals = rings.map((_, zone) => [zone, 0, 0]);
  for (let id = 0; id < POINTS; id++) {
    const [x, y] = [((id * STEPS[0]) % 1) * columns, ((id * STEPS[1]) % 1) * rows];
    const zone = Math.floor(y) * columns + Math.floor(x);
    const [dx, dy] = [(x % 1) - 0.5, (y % 1) - 0.5];
    const vertex = Math.floor(((Math.atan2(dy, dx) / (2 * Math.PI) + 1) % 1) * VERTICES);
    const [[x1, y1], [x2, y2]] = [rings[zone][vertex], rings[zone][vertex + 1]];
    if ((x2 - x1) * (dy - y1) - (y2 - y1) * (dx - x1) <= 0) continue;
    totals[zone][1]++;
    totals[zone][2] += id;
  }
  return totals.filter(([, count]) => count > 0);
}

/** The time covers reading both Parquet files, building the index, and counting. */
async function secondsToJoin(columns, rows) {
  const rings = Array.from({ length: columns * rows }, (_, zone) => ringOf(zone));
  const zones = rings.map((ring, zone) => {
    const placed = ring.map(([x, y]) => [
      ((zone % columns) + 0.5 + x) / columns,
      (Math.floor(zone / columns) + 0.5 + y) / rows,
    ]);
    return { zone, outline: { type: "Polygon", coordinates: [placed] } };
  });
  const file = `${folder}/zones-${zones.length}`;
  await spark.createDataFrame(zones, "zone int, outline geometry").write.parquet(file);
  let totals;
  const { wall } = await fastest(ROUNDS, async () => {
    totals = await spark.read
      .parquet(`${folder}/points`)
      .join(spark.read.parquet(file), F.ST_Within(F.ST_Point("x", "y"), "outline"))
      .groupBy("zone")
      .agg(F.count("*"), F.sum("id"))
      .orderBy("zone")
      .collectArrays();
  });
  assert.deepEqual(totals, expectedOf(rings, columns, rows));
  return wall / 1000;
}

const few = await secondsToJoin(20, 15);
console.log(
  `${POINTS} points in 300 polygons of ${VERTICES} vertices: ${few.toFixed(2)} s (under ${MOST_SECONDS}: ${verdict(few < MOST_SECONDS)})`,
);
const many = await secondsToJoin(60, 50);
console.log(
  `In 3000 polygons: ${many.toFixed(2)} s, ${(many / few).toFixed(2)} times as long (under ${MOST_RATIO}: ${verdict(many / few < MOST_RATIO)})`,
);
await spark.stop();
