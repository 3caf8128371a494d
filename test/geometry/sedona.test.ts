// Millrace against Apache Sedona's recorded answers to test/oracle/sedona/cases.sql.
import path from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Session } from "../../src/index.js";
import { singlesOf } from "../../src/plan/geometry/shape.js";
import { parseWkt } from "../../src/plan/geometry/wkt.js";
import { answer, RECORDED, recorded } from "../support/answers.js";
import { linesIn } from "../support/streams.js";

const statements = (name) => linesIn(path.join(RECORDED, "../sedona", name)).filter((line) => !line.startsWith("--"));
const spark = Session.create();
beforeAll(() => spark.execute(statements("views.sql").join(";\n")));
afterAll(() => spark.stop());

const rounded = (number) =>
  Number(Number(number).toPrecision(11))
    .toFixed(9)
    .replace(/^-(?=[0.]+$)/, "");

/** The edges of each part. Where a computed ring starts, and which part comes first, is not specified. */
function outline(wkt) {
  const geometry = parseWkt(wkt);
  const edges = (positions) => {
    const points = positions.map((position) => position.map(rounded).join(" "));
    return points
      .map((point, index) => [point, points[index + 1] ?? point].sort().join(" to "))
      .slice(0, Math.max(points.length - 1, 1));
  };
  const parts = singlesOf(geometry).map(({ type, coordinates }) => {
    const paths = type === "Polygon" ? coordinates : [type === "Point" ? [coordinates] : coordinates];
    return paths.flatMap(edges).sort().join();
  });
  return [geometry.type, ...parts.sort()].join("; ");
}

function comparable({ sql, types, rows, error }) {
  if (error) return "an error";
  const computes = /ST_(Buffer|Union|Centroid)/.test(sql);
  const cell = (text, index) => {
    if (text !== null && types[index] === "double") return rounded(text);
    return text !== null && types[index] === "geometry" && computes ? outline(text) : text;
  };
  const names = types.map((type) => ({ long: "bigint", integer: "int" })[type] ?? type);
  return { names, rows: rows.map((row) => JSON.stringify(row.map(cell))).sort() };
}

test("every case is recorded", () => {
  expect(recorded("geometry").map(({ sql }) => sql)).toEqual(statements("cases.sql"));
});

/** Sedona fails with an internal error for this null, where Millrace gives null as its other functions do. */
const DIFFERENT = "SELECT ST_GeomFromGeoJSON(ST_AsGeoJSON(g)) FROM shapes WHERE name = 'null'";

test.each(recorded("geometry"))("$sql", async (expected) => {
  const ours = await answer(spark, expected.sql);
  if (expected.sql === DIFFERENT) expect([ours.rows, comparable(expected)]).toEqual([[[null]], "an error"]);
  else expect(comparable(ours)).toEqual(comparable(expected));
});
