import { onTestFinished } from "vitest";
import { Session } from "../../src/index.js";
import { tempFolder } from "./folders.js";

/** A session with a warehouse of its own, stopped when the test ends. */
export function testSession(config = {}) {
  const spark = Session.create({ config: { "spark.sql.warehouse.dir": tempFolder(), ...config } });
  onTestFinished(() => spark.stop());
  return spark;
}
