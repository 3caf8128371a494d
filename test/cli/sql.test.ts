import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { tempFolder } from "../support/folders.js";
import { CLI } from "../support/jobs.js";

function start(args, cwd = tempFolder()) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  onTestFinished(() => child.kill("SIGKILL"));
  const ended = Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  return { child, ended: ended.then(([out, err, [code]]) => ({ out, err, code })) };
}

function millrace(args, input = "", cwd = undefined) {
  const { child, ended } = start(args, cwd);
  child.stdin.end(input);
  return ended;
}

const QUERY = `SELECT * FROM VALUES (2, 'say "a,b"'), (1, ''), (3, NULL) t(n, s) ORDER BY n`;

test.each([
  [
    "table",
    '+---+---------+\n|n  |s        |\n+---+---------+\n|1  |         |\n|2  |say "a,b"|\n|3  |NULL     |\n+---+---------+\n',
  ],
  ["csv", 'n,s\n1,""\n2,"say ""a,b"""\n3,\n'],
  ["json", '{"n":1,"s":""}\n{"n":2,"s":"say \\"a,b\\""}\n{"n":3,"s":null}\n'],
])("sql --format %s", async (format, out) => {
  expect(await millrace(["sql", QUERY, "--format", format])).toEqual({ out, err: "", code: 0 });
});

test("a later process reads a table that a script on standard input saved", async () => {
  const cwd = tempFolder();
  await millrace(["sql"], "-- A comment; with a semicolon.\nCREATE TABLE t AS SELECT ';' AS s;\n", cwd);
  expect((await millrace(["sql", "TABLE t", "--format=csv"], "", cwd)).out).toBe("s\n;\n");
});

test.each([
  [["sql", "SELECT 1 AS a;\nSELECT a FORM t"], "At line 2"],
  [["sql", "SELECT 1 / 0", "--format", "csv"], "DIVIDE_BY_ZERO"],
  [["sql", "SELECT 1", "--format", "xml"], "table, csv, json"],
  [["sql", "SELECT", "1"], "in quotes"],
])("%j fails with a message and no stack", async (args, message) => {
  const { out, err, code } = await millrace(args);
  expect({ out, code }).toEqual({ out: "", code: 1 });
  expect(err).toContain(message);
  expect(err).not.toContain("    at ");
});

test("shell has spark and F", async () => {
  const { out, code } = await millrace(["shell"], "[typeof spark.sql, typeof F.col].join()\n");
  expect([code, out]).toEqual([0, expect.stringContaining("function,function")]);
});

const JOB = `
  CREATE TEMPORARY VIEW stocks USING csv OPTIONS (path 'stocks.csv', header true, inferSchema true);
  CREATE TEMPORARY VIEW updates (SYMBOL STRING, OWNERID INT, UPDATE INT) USING csv OPTIONS (path 'input', header true);
  CREATE STREAMING TABLE joined USING csv OPTIONS (path 'output', header true, checkpointLocation 'state/joined')
    AS SELECT * FROM STREAM updates JOIN stocks USING (SYMBOL, OWNERID);
`;

function jobFolder(job) {
  return tempFolder({
    "job.sql": job,
    "stocks.csv": "SYMBOL,OWNERID,PRICE\nABC,1,9.5\n",
    "input/1.csv": "SYMBOL,OWNERID,UPDATE\nABC,1,5\nXYZ,1,6\n",
  });
}

test("a SQL job's paths start at its file, and a second run adds nothing", async () => {
  const folder = jobFolder(`${JOB} SELECT sum(UPDATE * PRICE) AS total FROM joined`);
  for (let round = 0; round < 2; round++) {
    const result = await millrace(["run", path.join(folder, "job.sql"), "--available-now"]);
    expect(result).toEqual({ out: "+-----+\n|total|\n+-----+\n|47.5 |\n+-----+\n", err: "", code: 0 });
  }
  expect(fs.readdirSync(folder).sort()).toEqual(["input", "job.sql", "output", "state", "stocks.csv"]);
});

test("a SQL job runs until a signal, and then exits with 0", async () => {
  const folder = jobFolder(JOB);
  const { child, ended } = start(["run", "job.sql"], folder);
  const written = () => fs.readdirSync(path.join(folder, "output")).filter((name) => /^part.*csv$/.test(name));
  await vi.waitFor(() => expect(written()).toHaveLength(1), { timeout: 60_000 });
  child.kill("SIGTERM");
  expect((await ended).code).toBe(0);
});

test("a SQL job fails when one of its streams does, though another could go on", async () => {
  const failing = "CREATE STREAMING TABLE broken USING console AS SELECT UPDATE / 0 FROM STREAM updates";
  const { err, code } = await millrace(["run", "job.sql"], "", jobFolder(JOB + failing));
  expect([code, err]).toEqual([1, expect.stringContaining("DIVIDE_BY_ZERO")]);
});
