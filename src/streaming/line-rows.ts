import fs from "node:fs/promises";
import { onDisk } from "../contracts/disk.js";
import type { LineBlock } from "../contracts/source.js";
import type { Execution, LeafRows } from "../engine/duckdb/execution.js";
import type { Field } from "../plan/data-type.js";

/** From this size on, lines are read as a file: by every thread, and without ever becoming JavaScript strings. */
const AS_FILE_FROM_BYTES = 2 ** 18;
const BYTE_ORDER_MARK = Buffer.from("\uFEFF");

/** A row for each line of the blocks, in order. */
export async function lineRows(
  given: readonly LineBlock[],
  schema: readonly Field[],
  execution: Execution,
): Promise<LeafRows> {
  const blocks = given.filter(({ text }) => text.length > 0);
  const texts = blocks.map(({ text }) => Buffer.from(text.buffer, text.byteOffset, text.length));
  const end = texts.reduce((total, text) => total + text.length, 0);
  if (end >= AS_FILE_FROM_BYTES && schema.length === 1 && readsBackAsFile(texts)) {
    const path = execution.tools.scratchPath();
    await onDisk(`write ${path}`, () => fs.writeFile(path, texts));
    const file = { path, start: 0, end, whole: true };
    const format = await execution.runtime.connectors.formats.text();
    // A line may happen to start like an archive, which the reader of files refuses.
    const isText = await format.checkFile(file, {}).then(
      () => true,
      () => false,
    );
    if (isText) return execution.scan({ format: "text", options: {}, schema }, [file], false);
  }
  const { sql } = await execution.localRows(
    schema,
    blocks.map(({ text, others }, index) => [texts[index].toString("utf8", 0, text.length - 1), ...others]),
  );
  const names = schema.map((_, index) => `b${index}`);
  return {
    sql: `SELECT ${["unnest(string_split(b0, chr(10)))", ...names.slice(1)].join(", ")} FROM (${sql}) AS t(${names.join(", ")})`,
  };
}

/** A file's reader drops a byte-order mark, and takes NUL for the sign of another encoding. */
function readsBackAsFile(texts: readonly Buffer[]): boolean {
  return (
    !texts[0].subarray(0, BYTE_ORDER_MARK.length).equals(BYTE_ORDER_MARK) && !texts.some((text) => text.includes(0))
  );
}
