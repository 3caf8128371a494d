// What detection costs clean files: each is read with the defaults, and with `detect` off and every option given.
//   node bench/detection.mjs [ROWS] [SMALL_FILES]
import assert from "node:assert/strict";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Session } from "millrace";
import { least, timed } from "./support/timing.mjs";

const rows = Number(process.argv[2] ?? 4_000_000);
const smallFiles = Number(process.argv[3] ?? 5000);
const ROWS_IN_SMALL_FILE = 20;
const RUNS = 7;

const SCHEMA = "id bigint, name string, price double, day date";
const name = (id) => `item ${id % 977}`;
const price = (id) => (id % 400) / 4;
const day = (id) => `2025-0${1 + (id % 9)}-${10 + (id % 19)}`;
const csvLine = (id) => `${id},${name(id)},${price(id)},${day(id)}\n`;
const FORMATS = {
  csv: {
    head: "id,name,price,day\n",
    line: csvLine,
    options: { schema: SCHEMA, header: true },
    given: { sep: ",", skipRows: 0, skipBlankRows: false, ignoreLeadingWhiteSpace: false },
  },
  json: {
    line: (id) => `${JSON.stringify({ id, name: name(id), price: price(id), day: day(id) })}\n`,
    options: { schema: SCHEMA },
    given: { multiLine: false },
  },
  text: { line: csvLine },
};

const root = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-bench-"));
const spark = Session.create({ config: { "millrace.logLevel": "off" } });

function folderOf(format, files, rowsInFile) {
  const { head = "", line } = FORMATS[format];
  const folder = fs.mkdtempSync(path.join(root, format));
  for (let file = 0; file < files; file++) {
    const lines = Array.from({ length: rowsInFile }, (_, row) => line(file * rowsInFile + row));
    fs.writeFileSync(path.join(folder, `${String(file).padStart(6, "0")}.${format}`), head + lines.join(""));
  }
  return folder;
}

function reading(format, folder, count, more, columns = "max(name), max(price), max(day)") {
  const sums = format === "text" ? "count(value), max(length(value))" : `count(id), ${columns}`;
  const frame = spark.read
    .load(folder, { format, ...FORMATS[format].options, ...more })
    .selectExpr(...sums.split(", "));
  return async () => assert.equal((await frame.collectArrays())[0][0], count);
}

/** The two take turns, so that a change in the machine's load falls on both. */
async function compared(work, baseline) {
  const times = [[], []];
  for (let run = 0; run < RUNS; run++)
    for (const [side, read] of [work, baseline].entries()) times[side].push(await timed(read));
  const [ours, theirs] = times.map(least);
  return {
    ms: Math.round(ours.wall),
    "baseline ms": Math.round(theirs.wall),
    "time ratio": Number((ours.wall / theirs.wall).toFixed(3)),
    "CPU ratio": Number((ours.cpu / theirs.cpu).toFixed(3)),
  };
}

const table = {};
try {
  for (const [format, { given }] of Object.entries(FORMATS)) {
    const undetected = { ...given, detect: false, encoding: "UTF-8" };
    for (const [files, rowsInFile] of [
      [8, Math.ceil(rows / 8)],
      [smallFiles, ROWS_IN_SMALL_FILE],
    ]) {
      const [folder, count] = [folderOf(format, files, rowsInFile), files * rowsInFile];
      const read = (options, columns) => reading(format, folder, count, options, columns);
      table[`${format}, ${files} files`] = await compared(read({}), read(undetected));
      if (format !== "csv") continue;
      table[`csv, ${files} files, two columns`] = await compared(
        read({}, "max(price)"),
        read(undetected, "max(price)"),
      );
      const odd = fs.mkdtempSync(path.join(root, "odd"));
      fs.writeFileSync(
        path.join(odd, "export.csv"),
        Buffer.from("Report\n\nID;Name;Price;Day\n1;Zoë;2,5;31.01.2025\n", "latin1"),
      );
      table[`csv, ${files} files and an odd one, against none`] = await compared(
        reading(format, [folder, odd], count + 1, {}),
        read({}),
      );
    }
  }
} finally {
  await spark.stop();
  fs.rmSync(root, { recursive: true });
}
console.table(table);
