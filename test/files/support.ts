import { afterAll, beforeEach, vi } from "vitest";
import { Session } from "../../src/index.js";
import { tempFolder } from "../support/folders.js";

/** One session for a file of tests, with the warnings of the current test, and short ways to read a folder. */
export function fileReading() {
  const spark = Session.create();
  const warnings = [];
  afterAll(() => spark.stop());
  beforeEach(() => {
    warnings.length = 0;
    vi.spyOn(spark.handle.state.log, "warn").mockImplementation((message) => warnings.push(message));
  });
  const folderOf = (files) => tempFolder(typeof files === "string" || Buffer.isBuffer(files) ? { data: files } : files);
  const frame = (format, files, options) => spark.read.load(folderOf(files), { format, ...options });
  return {
    spark,
    warnings,
    frame,
    csv: (files, schema, options) => frame("csv", files, { schema, ...options }).collectArrays(),
    json: (files, schema, options) => frame("json", files, { schema, ...options }).collectArrays(),
  };
}
