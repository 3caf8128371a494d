import fs from "node:fs";
import path from "node:path";
import { MillraceError } from "../../src/index.js";

export const RECORDED = path.resolve(import.meta.dirname, "../oracle/recorded");

/** What `test/oracle/programs/TOPIC.py` recorded from Spark. */
export function recorded(topic) {
  return JSON.parse(fs.readFileSync(path.join(RECORDED, `${topic}.json`), "utf8"));
}

/** A query's answer in the form that `record.py` gives Spark's. */
export async function answer(spark, sql) {
  try {
    const frame = spark.sql(sql);
    const { fields } = await frame.schema();
    const types = fields.map((field) => field.dataType.simpleString());
    const ids = types.map((_, index) => `c${index}`);
    const texts = ids.map(
      (id, index) => `${types[index] === "binary" ? `hex(${id})` : `CAST(${id} AS STRING)`} AS ${id}`,
    );
    const rows = await frame
      .toDF(...ids)
      .selectExpr(...texts)
      .collect();
    return { sql, names: fields.map((field) => field.name), types, rows: rows.map((row) => ids.map((id) => row[id])) };
  } catch (error) {
    if (!(error instanceof MillraceError) || error.code.startsWith("INTERNAL")) throw new Error(sql, { cause: error });
    return { sql, error: error.code };
  }
}

/** Drops what two right answers may differ in: the order of unsorted rows, a double's last digits, an error's subclass. */
export function comparable({ sql, names, types, rows, error }) {
  if (!rows) return { sql, error: error?.split(".")[0] };
  const rounded = (cell, index) =>
    cell && /\bdouble\b/.test(types[index])
      ? cell.replace(/\d+\.\d{11,}/g, (digits) =>
          Number(digits)
            .toPrecision(12)
            .replace(/(\.\d+?)0+$/, "$1"),
        )
      : cell;
  const lines = rows.map((row) => JSON.stringify(row.map(rounded)));
  return { sql, names, types, rows: /\border by [^()]*$/i.test(sql) ? lines : lines.sort() };
}
