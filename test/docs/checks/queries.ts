import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { batchesIn } from "../../support/streams.js";
import { finished, notRun, program, snippet, stopOnceItPrints } from "./kinds.js";
import { HOLDINGS } from "./streams.js";

const PEOPLE = { "people.csv": "1,Ash Tree\n2,\n" };
const SQUARE = "[[[0,0],[2,0],[2,2],[0,2],[0,0]]]";
const ZONE = `{"type":"Feature","properties":{"zone":"Depot"},"geometry":{"type":"Polygon","coordinates":${SQUARE}}}`;

export const QUERIES = {
  "docs/pyspark.md#one-program-in-both": notRun("It is PySpark."),
  "docs/pyspark.md#one-program-in-both 2": program({
    files: { "staff.csv": "team,salary,retired\na,2000,false\na,900,false\nb,3000,false\nb,5000,true\n" },
    prints: "b 36000\na 24000",
  }),

  "docs/dataframes.md#typed-columns": snippet({
    files: PEOPLE,
    after: `const rows: { name: string | null; count: number }[] = await counts.orderBy("name").collect();
      await print(rows);`,
    prints: '[{"name":null,"count":1},{"name":"Ash Tree","count":1}]',
  }),
  "docs/dataframes.md#javascript-functions": snippet({
    files: PEOPLE,
    before: 'const people = spark.read.schema("id int, name string").csv("people.csv");',
    after: `for (const value of [spark.sql("SELECT initial('x')"), keys, words, named]) await print(value);`,
    async run({ shell }) {
      const printed = await finished(shell("exec node main.js"));
      expect(printed).toMatch(/\| +A\|\n\| +NULL\|/);
      expect(printed).toContain('[["x"]]\n[["p1"],["p2"]]\n[["Ash"],["Tree"]]\n{"id":1,"name":"Ash Tree"}');
    },
  }),
  "docs/dataframes.md#time-windows": snippet({
    before: `const events = spark.createDataFrame([[new Date("2024-05-01T12:12Z"), "north"]], "time timestamp, shop string");
      await events.createOrReplaceTempView("events");`,
    after: `for (const starts of [tumbling.select("window.start"), sliding.select("window.start"), inSql])
      await print(starts.selectExpr("sort_array(collect_list(date_format(start, 'HH:mm')))"));`,
    prints: '[[["12:10"]]]\n[[["11:20","11:35","11:50","12:05"]]]\n[[["12:10"]]]',
  }),
  "docs/dataframes.md#settings": program({
    after: 'console.log(await spark.sql("SELECT current_timezone() AS zone").first());',
    prints: "{ zone: 'Europe/Athens' }",
  }),

  "docs/sql.md#sql": snippet({
    files: HOLDINGS,
    prints: "+------+\n|SYMBOL|\n+------+\n|  FLNT|\n+------+",
  }),
  "docs/sql.md#streaming-tables": {
    files: HOLDINGS,
    async run({ cwd, code, shell }) {
      fs.writeFileSync(path.join(cwd, "job.sql"), code);
      await finished(shell("exec millrace run job.sql --available-now"));
      expect(batchesIn(path.join(cwd, "output"))).toEqual({ 0: ["ALDR,1,-20,41.5", "SYMBOL,OWNERID,UPDATE,PRICE"] });
    },
  },
  "docs/sql.md#tables": notRun("It is a sketch of a folder."),

  "docs/rdds.md#rdds": program({
    files: { "words.txt": "mill race\nmill\n" },
    prints: "[ [ 'mill', 2 ], [ 'race', 1 ] ]",
  }),

  "docs/geometry.md#geometry": {
    files: { "zones.geojson": `${ZONE}\n`, "positions/a.csv": "vehicle,lon,lat\nvan 1,1,1\nvan 2,5,5\n" },
    run: ({ shell }) => stopOnceItPrints(shell("exec millrace run main.js"), "-+\n|  van 1|Depot|\n+-"),
  },
  "docs/geometry.md#geojson-files": snippet({
    files: { "blocks.geojson": `{"type":"FeatureCollection",\n"features":[${ZONE}]}\n` },
    after: 'await print(blocks.selectExpr("zone", "ST_Area(geometry)"));',
    prints: '[["Depot",4]]',
  }),
};
