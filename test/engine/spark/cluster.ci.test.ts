// Everything that needs a Spark Connect server, which starts once. MILLRACE_CLUSTER_TESTS=all also runs the recorded
// cases and scripts that CI has no time for.
import { afterAll, beforeAll, describe, vi } from "vitest";
import { startSparkServer } from "../../support/spark-server.js";
import { bothEngines } from "./suites/both-engines.js";
import { connection } from "./suites/connection.js";
import { scripts } from "./suites/scripts.js";
import { streams } from "./suites/streams.js";
import { workloads } from "./suites/workloads.js";

const all = process.env.MILLRACE_CLUSTER_TESTS === "all";
const server = await startSparkServer();
afterAll(() => server.stop());

describe("both engines", () => bothEngines(server));
describe("streams", () => streams(server));
describe("the connection", () => connection(server));
describe("streaming scripts", () => scripts(server, all ? 1 : 32));

describe("with MILLRACE_REMOTE", async () => {
  const setRemote = () => void vi.stubEnv("MILLRACE_REMOTE", server.address());
  beforeAll(setRemote);
  afterAll(() => void vi.unstubAllEnvs());
  // Some of these make their session as they load.
  setRemote();
  workloads();
  await import("../../api/spark-parity.test.js");
  if (all) await import("../../oracle/sql-cases.test.js");
  vi.unstubAllEnvs();
});
