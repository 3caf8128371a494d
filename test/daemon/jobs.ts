import { once } from "node:events";
import fs from "node:fs";
import net from "node:net";
import path from "node:path";
import { PRELUDE } from "../support/jobs.js";
import { batchesIn } from "../support/streams.js";

export const copyJob = (column, name = "copied", output = "output") => `
  CREATE OR REPLACE TEMPORARY VIEW lines USING text OPTIONS (path 'input');
  CREATE STREAMING TABLE ${name} USING text OPTIONS (path '${output}') AS SELECT ${column} FROM STREAM lines;`;

export const socketJob = (port, more = "") => `${PRELUDE}
  const lines = spark.readStream.format("socket").options({ port: ${port}, listen: true }).load();
  const query = await lines.writeStream.format("text")${more}.start("output");
  await query.awaitTermination();`;

export function rowsIn(folder, output) {
  const place = path.join(folder, output);
  return fs.existsSync(place) ? Object.values(batchesIn(place)).flat().sort() : [];
}

export function send(port, text) {
  return once(net.connect(port, "127.0.0.1").end(text).resume(), "close");
}
