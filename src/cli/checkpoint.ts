import { EmbeddedEngine } from "../engine/duckdb/embedded-engine.js";
import { unsupported } from "../errors/millrace-error.js";
import { Session } from "../index.js";
import { StoredQuery } from "../streaming/stored-query.js";
import { parseArguments, usageError } from "./arguments.js";
import { FORMATS, printLines, printResult } from "./print-result.js";

/** `millrace checkpoint`. */
export async function checkpoint(args: string[]): Promise<void> {
  const { values, positionals } = parseArguments({
    args,
    allowPositionals: true,
    options: { table: { type: "string", default: "0" }, format: { type: "string", default: "table" } },
  });
  const [action, location] = positionals;
  const format = FORMATS.find((known) => known === values.format);
  if (!["inspect", "state", "verify"].includes(action) || positionals.length !== 2)
    throw usageError("`checkpoint` takes inspect, state or verify, and then a checkpoint's folder.");
  if (!format) throw usageError(`--format is one of ${FORMATS.join(", ")}.`);
  if (!/^\d+$/.test(values.table)) throw usageError("--table is a number from 0, as `inspect` lists them.");

  const spark = Session.create();
  try {
    const { engine } = spark.handle;
    if (!(engine instanceof EmbeddedEngine))
      throw unsupported("reading a cluster's checkpoint", "Leave out --remote, and unset MILLRACE_REMOTE.");
    await StoredQuery.read(location, await engine.runtime(), async (query) => {
      if (action === "inspect") return printLines([JSON.stringify(query.summary(), null, 2)]);
      if (action === "state") return printResult(spark.handle, await query.state(Number(values.table)), { format });
      const { values: count, stateRows } = await query.verify();
      const rows = stateRows === 1 ? "row" : "rows";
      const state = stateRows === undefined ? "" : `, and ${stateRows} ${rows} of state can be restored`;
      return printLines([`The checkpoint is sound: ${count} values match their checksums${state}.`]);
    });
  } finally {
    await spark.stop();
  }
}
