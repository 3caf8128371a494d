import fs from "node:fs";
import path from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { AreaLocator } from "../../src/functions/geometry/area-locator.js";
import { JoinIndex } from "../../src/functions/geometry/join-index.js";
import { jts, toJts } from "../../src/functions/geometry/jts.js";
import { functions as F } from "../../src/index.js";
import { runJob } from "../support/jobs.js";
import { printedBy } from "../support/printing.js";
import { testSession } from "../support/sessions.js";
import { drop, streamSetUp } from "../support/streams.js";

async function withViews() {
  const spark = testSession();
  await spark.execute(`
    CREATE TEMPORARY VIEW zones AS SELECT id AS zone, ST_Buffer(ST_Point(id * 2, 2), 2) AS g FROM range(6);
    CREATE TEMPORARY VIEW spots AS SELECT id, id % 50 / 4 AS x, id DIV 50 / 10 AS y FROM range(2500);
    CREATE TEMPORARY VIEW points AS SELECT id, ST_Point(x, y) AS p FROM spots`);
  return spark;
}

// `coalesce` hides a condition from the index.
test.each([
  "points JOIN zones ON [ST_Within(p, g)]",
  "zones LEFT JOIN points ON [ST_Intersects(g, p)] AND id % 5 > zone",
  "points LEFT JOIN zones ON [ST_Contains(g, p)]",
  "points JOIN zones ON [ST_Contains(p, g)]",
  "spots CROSS JOIN zones WHERE x > 1 AND [ST_Contains(g, ST_Point(x, y))]",
  "(SELECT *, ST_Point(x, y) AS p FROM spots, zones WHERE zone > 0) WHERE [ST_Within(p, g)]",
  "points, zones, range(2) AS r(n) WHERE n < zone AND [ST_Within(p, g)]",
  "points JOIN zones ON [0.25 > ST_Distance(g, p)] AND id < 300",
])("%s is a range join, with the rows of a nested loop", async (from) => {
  const spark = await withViews();
  const query = (form) => spark.sql(`SELECT id, zone FROM ${from.replace(/\[(.*)\]/, form)} ORDER BY id, zone`);
  const [indexed, plain] = [query("$1"), query("coalesce($1, false)")];
  expect(await printedBy(() => indexed.explain())).toContain("RangeJoin");
  expect(await printedBy(() => plain.explain())).not.toContain("RangeJoin");
  expect(await indexed.collect()).toEqual(await plain.collect());
});

test("range joins nest, share a common table, and take empty sides and correlated subqueries", async () => {
  const spark = await withViews();
  const count = async (sql) => (await spark.sql(sql).collectArrays())[0][0];
  const twice = (on) => `WITH z AS (SELECT * FROM zones)
    SELECT count(*) FROM points JOIN z a ON ${on("ST_Within(p, a.g)")} LEFT JOIN z b ON ${on("ST_Within(p, b.g)")}`;
  expect(await count(twice((on) => on))).toBe(await count(twice((on) => `coalesce(${on}, false)`)));
  expect(await count("SELECT count(*) FROM points LEFT JOIN (SELECT * FROM zones LIMIT 0) ON ST_Within(p, g)")).toBe(
    2500,
  );
  expect(await count("SELECT count(*) FROM points JOIN zones ON ST_Within(p, g) WHERE zone > 9")).toBe(0);
  expect(
    await count(`SELECT sum((SELECT count(*) FROM points JOIN (SELECT * FROM zones WHERE zone = n) ON ST_Within(p, g)))
      FROM range(6) AS r(n)`),
  ).toBe(await count("SELECT count(*) FROM points JOIN zones ON ST_Within(p, g)"));
});

test("points are located as the library locates them, on vertices and edges too", () => {
  const { contains, intersects } = jts("operation/relate/RelateOp");
  for (const step of [3, 5, 7]) {
    const top = Array.from({ length: 30 }, (_, index) => [29 - index, 3 + (((index >> 1) * step) % 11)]);
    const rings = [
      [[0, 0], [29, 0], ...top, [0, 0]],
      [
        [4, 1],
        [9, 2],
        [12, 1],
        [4, 1],
      ],
    ];
    const [locator, polygon] = [new AreaLocator(rings), toJts({ type: "Polygon", coordinates: rings })];
    for (let x = -1; x < 31; x += 1.5) {
      for (let y = -1; y < 15; y += 0.5) {
        const point = toJts({ type: "Point", coordinates: [x, y] });
        const expected = contains(polygon, point) ? "interior" : intersects(polygon, point) ? "boundary" : "exterior";
        expect(locator.locate(x, y), `${x} ${y}`).toBe(expected);
      }
    }
  }
});

test("a stream builds the index once for each version of the static table", async () => {
  const { spark, input, checkpoint } = streamSetUp();
  const update = vi.spyOn(JoinIndex.prototype, "update");
  onTestFinished(() => update.mockRestore());
  const folder = path.join(input, "../zones");
  fs.mkdirSync(folder);
  const setZone = (name, x) => drop(folder, "zones.csv", `${name},"POLYGON ((${x} 0, ${x + 2} 0, ${x} 2, ${x} 0))"\n`);
  setZone("old", 0);
  const zones = spark.read.schema("zone string, g geometry").csv(folder);
  const positions = spark.readStream.schema("id int, x double, y double").csv(input);
  const query = await positions
    .join(zones, F.ST_Intersects("g", F.ST_Point("x", "y")), "left")
    .select("id", "zone")
    .writeStream.format("memory")
    .queryName("seen")
    .option("checkpointLocation", checkpoint)
    .start();
  for (const id of [1, 2, 3, 4]) {
    if (id === 3) setZone("new", 10);
    drop(input, `${id}.csv`, `${id},0.5,0.5\n${-id},10.5,0.5\n`);
    await query.processAllAvailable();
  }
  await query.stop();
  const inside = await spark.table("seen").filter("zone IS NOT NULL").orderBy("id").collectArrays();
  expect(inside).toEqual([
    [-4, "new"],
    [-3, "new"],
    [1, "old"],
    [2, "old"],
  ]);
  expect(await spark.table("seen").count()).toBe(8);
  // The geometries cross into JavaScript only when there is an index to build.
  expect(update.mock.calls.map(([, geometries]) => geometries.length)).toEqual([1, 0, 1, 0]);
});

test("the geofence example reports the vehicles inside zones, and none in a hole", async () => {
  const job = runJob("examples/geofence.ts", ["--available-now"]);
  expect(await job.exit, job.logged).toBe(0);
  expect(job.printed.match(/van \d\| *[\w ]+/g).sort()).toEqual(["van 1|    Depot", "van 2|Ring road"]);
});
