// DuckDB notes every buffer that it could spill, and keeps the note after the buffer is freed, until a queue has some
// 32,000. A stream of small batches would thus grow by about 2 KB a batch, for tens of megabytes.
import { T } from "../../plan/data-type.js";
import type { Connection } from "./connection.js";

/** Emptying the queues spills the live buffers too, so it is left out when there are more than this. */
const MOST_BYTES_TO_SPILL = 32 * 2 ** 20;
/** An index is never spilled, so with one in memory a limit of one byte cannot be reached. */
const UNSPILLABLE = "CREATE TEMP TABLE unspillable (id INTEGER PRIMARY KEY); INSERT INTO unspillable VALUES (0)";

/** Asks for a limit that DuckDB refuses, which it does only after going through all its queues. The connection must be new. */
export async function emptyEvictionQueues(connection: Connection, memoryLimit: string): Promise<void> {
  const [[used]] = await connection.rows("SELECT sum(memory_usage_bytes)::BIGINT FROM duckdb_memory()", [T.bigint]);
  if (Number(used) > MOST_BYTES_TO_SPILL) return;
  // If this fails, as on a full disk, only the notes stay.
  await connection.run(`${UNSPILLABLE}; SET memory_limit = '1 byte'`).catch(() => {});
  await connection.run(`SET memory_limit = '${memoryLimit}'`);
}
