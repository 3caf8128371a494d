import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { functions as F, GeometryType } from "../../src/index.js";
import { testStream } from "../../src/testing/index.js";
import { tempFolder } from "../support/folders.js";
import { printedBy } from "../support/printing.js";
import { testSession } from "../support/sessions.js";
import { linesIn } from "../support/streams.js";

const point = (...coordinates) => ({ type: "Point", coordinates });
const square = (x, y = 0) => `POLYGON ((${x} ${y}, ${x + 1} ${y}, ${x + 1} ${y + 1}, ${x} ${y + 1}, ${x} ${y}))`;
const LINE = {
  type: "LineString",
  coordinates: [
    [0, 0.1, 5],
    [1e-9, 1, 6],
  ],
};
const ROWS = [
  { id: 1, g: point(1, 2.5) },
  { id: 2, g: LINE },
  { id: 3, g: null },
  { id: 4, g: { type: "GeometryCollection", geometries: [point(1, 2), { type: "Polygon", coordinates: [] }] } },
];
const SCHEMA = "id int, g geometry";
const feature = (id, geometry) => JSON.stringify({ type: "Feature", geometry, properties: { id } });
const OPEN_RING = {
  type: "Polygon",
  coordinates: [
    [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
  ],
};

function fileOf(text) {
  const file = path.join(tempFolder(), "shapes.geojson");
  fs.writeFileSync(file, text);
  return file;
}

test("a geometry is collected as GeoJSON, and shown and cast as WKT", async () => {
  const frame = testSession().createDataFrame([...ROWS, { id: 5, g: "point(3 4)" }], SCHEMA);
  expect(await frame.collect()).toEqual([...ROWS, { id: 5, g: point(3, 4) }]);
  expect((await frame.schema()).fields[1].dataType).toBeInstanceOf(GeometryType);
  expect(await printedBy(() => frame.select("g", F.array("g")).show(1))).toContain("|POINT (1 2.5)|[POINT (1 2.5)]|");
  const again = frame.selectExpr("id", "CAST(CAST(g AS STRING) AS GEOMETRY) AS g").limit(4);
  expect(await again.collect()).toEqual(ROWS);
  expect(await frame.selectExpr("try_cast('POINT (1)' AS GEOMETRY) AS g").first()).toEqual({ g: null });
  await expect(frame.selectExpr("CAST(g AS INT)").collect()).rejects.toThrow(/GEOMETRY/);
  await expect(frame.select(F.ST_Area("id")).collect()).rejects.toThrow(/GEOMETRY/);
});

test("geometries are grouped, compared, hashed and handed to functions", async () => {
  const frame = testSession().createDataFrame([...ROWS, ...ROWS], SCHEMA);
  const counts = frame.groupBy("g").agg(F.min("id").alias("id"), F.countDistinct(F.hash("g")).alias("hashes"));
  expect(await counts.orderBy("id").collect()).toEqual(ROWS.map((row) => ({ ...row, hashes: 1 })));
  expect(await frame.filter("g = ST_Point(1, 2.5)").count()).toBe(2);
  const firstVertex = F.udf((line) => point(...line.coordinates[0]), "geometry");
  expect(await frame.filter("id = 2").select(firstVertex("g").alias("g")).first()).toEqual({ g: point(0, 0.1, 5) });
});

test("points and their distances need no JavaScript", async () => {
  const points = testSession().range(3).select(F.ST_Point("id", 1).alias("p"));
  expect(await printedBy(() => points.explain())).not.toContain("js:");
  const far = points.select(F.ST_DistanceSphere("p", F.ST_Point(Infinity, 0)).alias("metres"));
  expect(await far.first()).toEqual({ metres: Number.NaN });
});

test.each(["parquet", "json", "csv"])("geometries survive %s", async (format) => {
  const [spark, folder] = [testSession(), path.join(tempFolder(), "out")];
  await spark.createDataFrame(ROWS, SCHEMA).write.format(format).save(folder);
  const reader = format === "parquet" ? spark.read : spark.read.schema(SCHEMA);
  expect(await reader.format(format).load(folder).orderBy("id").collect()).toEqual(ROWS);
});

test("Parquet holds geometries inside other values, and tables keep the type", async () => {
  const spark = testSession();
  const nested = spark.createDataFrame(ROWS, SCHEMA).selectExpr("id", "g", "array(named_struct('at', g)) AS list");
  await nested.write.saveAsTable("places");
  expect(await spark.table("places").orderBy("id").collect()).toEqual(await nested.collect());
});

test("geojson writes a feature a line, and reads them back as they were", async () => {
  const spark = testSession();
  const [first, second] = [1, 2].map(() => path.join(tempFolder(), "out"));
  const lines = (folder) =>
    fs.readdirSync(folder).flatMap((name) => (name.startsWith("part-") ? linesIn(path.join(folder, name)) : []));
  await spark.createDataFrame(ROWS, SCHEMA).write.format("geojson").option("geometry.column", "g").save(first);
  expect(lines(first).map((line) => JSON.parse(line))).toEqual(ROWS.map(({ id, g }) => JSON.parse(feature(id, g))));
  const features = spark.read.format("geojson").load(first);
  expect(await features.selectExpr("properties.id", "geometry AS g").collect()).toEqual(ROWS);
  await features.write.format("geojson").save(second);
  expect(lines(second)).toEqual(lines(first));
  await expect(spark.range(1).write.format("geojson").save(`${first}-none`)).rejects.toThrow(/needs a GEOMETRY column/);
});

test("a broken feature is named by its line, or by its number in a collection", async () => {
  const reader = () => testSession().read.format("geojson");
  const features = [feature(1, point(1, 2)), feature(2, OPEN_RING), feature(3, point(3, 4))];
  const lines = fileOf(features.join("\n"));
  await expect(reader().option("mode", "FAILFAST").load(lines).collect()).rejects.toThrow(
    /line 2.*its geometry is broken: the outer ring is not closed/is,
  );
  const collection = fileOf(`{\n"type": "FeatureCollection", "features": [\n${features.join(",\n")}]}`);
  await expect(reader().option("mode", "FAILFAST").load(collection).collect()).rejects.toThrow(
    /feature 2 is broken: the outer ring is not closed/,
  );
  const kept = reader().load(collection).selectExpr("inline(features)").select("geometry");
  expect(await kept.collect()).toEqual([{ geometry: point(1, 2) }, { geometry: null }, { geometry: point(3, 4) }]);
});

test.each([
  ["ST_GeomFromWKT('POLYGON ((0 0, 1 0, 1 1, 0 1))')", /'POLYGON \(\(0 0, 1 0.*starts at \(0 0\) and ends at \(0 1\)/],
  ["ST_GeomFromWKT('POLYGON ((0 0, 1 1, 0 0))')", /the outer ring has 3 points/],
  ["ST_GeomFromWKT('POINT (1 x)')", /a number is needed at character 10, where it has "x"/],
  ["ST_GeomFromWKT('POINT (1 2) 3')", /the end is needed/],
  ["ST_GeomFromWKT('POINT (1 1e999)')", /not a finite number/],
  ["ST_GeomFromWKT('POINT M (1 2 3)')", /M coordinates/],
  ["ST_GeomFromWKT(repeat('GEOMETRYCOLLECTION (', 100000))", /nested more than 100 deep/],
  ["ST_GeomFromWKB(X'0102000000FFFFFFFF')", /cut short/],
  [`ST_GeomFromGeoJSON('{"type": "Polygon", "coordinates": [[0, 0]]}')`, /must be an array/],
  [`ST_GeomFromGeoJSON('{"type": ')`, /not valid JSON/],
  [
    `ST_Union(ST_GeomFromWKT('POLYGON ((0 0, 2 2, 2 0, 0 2, 0 0))'), ST_GeomFromWKT('${square(0)}'))`,
    /'POLYGON \(\(0 0, 2 2.* is not valid: Self-intersection at \(1 1\)/,
  ],
])("%s names the value and its fault", async (expression, message) => {
  await expect(testSession().sql(`SELECT ${expression}`).collect()).rejects.toMatchObject({
    code: "INVALID_GEOMETRY",
    message: expect.stringMatching(message),
  });
});

test("a stream keeps geometries as keys and as aggregates across restarts", () =>
  testStream(
    async (tester) => {
      const input = tester.input("centre geometry, plot geometry");
      const areas = input.stream.groupBy("centre").agg(F.ST_Area(F.ST_Union_Aggr("plot")).alias("area"));
      await tester.start(areas, { outputMode: "complete" });
      input.add({ centre: point(1, 2), plot: square(0) }, { centre: LINE, plot: null });
      await tester.check({ centre: point(1, 2), area: 1 }, { centre: LINE, area: null });
      input.add({ centre: point(1, 2), plot: square(0.5) }, { centre: LINE, plot: square(7) });
      await tester.check({ centre: point(1, 2), area: 1.5 }, { centre: LINE, area: 1 });
    },
    { faults: ["restart"] },
  ));
