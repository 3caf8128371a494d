import { expect, test } from "vitest";
import { testSession } from "../../support/sessions.js";
import { eventually, lineServer } from "../../support/streams.js";

test.each(["STREAM lines", "lines"])(
  "a view of a socket is read as %s, into a sink that has no files",
  async (from) => {
    const [spark, server] = [testSession(), await lineServer()];
    await spark.execute(`
    CREATE TEMPORARY VIEW lines USING socket OPTIONS (port ${server.port});
    CREATE STREAMING TABLE loud USING memory AS SELECT upper(value) AS line FROM ${from}`);
    (await server.peer()).write("hello\n");
    await eventually(async () => expect(await spark.table("loud").collect()).toEqual([{ line: "HELLO" }]));
  },
);

test.each([
  ["sokcet", "DATA_SOURCE_NOT_FOUND", "`socket`"],
  ["socket OPTIONS (prot 1)", "UNKNOWN_OPTION", "`port`"],
])("a view USING %s is refused", async (source, code, advice) => {
  const creating = testSession().execute(`CREATE TEMPORARY VIEW lines USING ${source}`);
  await expect(creating).rejects.toMatchObject({ code, message: expect.stringContaining(advice) });
});
