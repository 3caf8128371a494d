import { expect, onTestFinished, test } from "vitest";
import { manageSessions } from "../../src/daemon/job/manage-sessions.js";
import { ManagedQueries } from "../../src/daemon/job/managed-queries.js";
import { Session } from "../../src/index.js";
import { monitoring } from "../../src/monitor/monitoring.js";

const LIMIT = "millrace.memoryLimit";

test("the daemon's defaults yield to a job's own, and stay out of a cluster's session, which would warn of them", () => {
  const [{ createEngine }, { onReport }] = [Session, monitoring];
  onTestFinished(() => {
    Session.createEngine = createEngine;
    monitoring.onReport = onReport;
  });
  manageSessions(new ManagedQueries({ tell() {} }), { [LIMIT]: "300000000" });
  // A session connects at its first action, and these have none.
  const limitOf = (options) => {
    const spark = Session.create(options);
    onTestFinished(() => spark.stop());
    return spark.handle.state.configuration.entries().get(LIMIT);
  };
  expect(limitOf({})).toBe("300000000");
  expect(limitOf({ config: { [LIMIT]: "200000000" } })).toBe("200000000");
  expect(limitOf({ remote: "sc://127.0.0.1:1" })).toBeUndefined();
});
