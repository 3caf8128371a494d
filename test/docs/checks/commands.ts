import fs from "node:fs";
import path from "node:path";
import { expect } from "vitest";
import { ROOT } from "../../support/jobs.js";
import { batchesIn, drop, eventually, freePort } from "../../support/streams.js";
import { finished, notRun, stopOnceItPrints } from "./kinds.js";
import { HOLDINGS, typing } from "./streams.js";

const commandsIn = (code) => code.split("\n").filter((line) => line && !line.startsWith("#"));

/** A copy, since the jobs write beside themselves. */
function copyExamples(cwd) {
  for (const name of ["jobs/holdings.sql", "data/holdings"])
    fs.cpSync(path.join(ROOT, "examples", name), path.join(cwd, "examples", name), { recursive: true });
  fs.mkdirSync(path.join(cwd, "examples/jobs/updates"));
}

export const COMMANDS = {
  "README.md#millrace": notRun("These commands install from a registry, and run these tests."),

  "docs/cli.md#millrace-run": {
    beside: { "holdings.sql": "docs/sql.md#streaming-tables" },
    files: HOLDINGS,
    async run({ cwd, code, shell }) {
      const commands = commandsIn(code);
      expect(commands).toHaveLength(3);
      const [untilStopped, availableNow, withArguments] = commands;
      const batches = () => Object.keys(batchesIn(path.join(cwd, "output")));

      const job = shell(`exec ${untilStopped}`);
      await eventually(() => expect(batches(), job.logged).toEqual(["0"]));
      job.child.kill("SIGINT");
      expect(await job.exit).toBe(0);

      drop(path.join(cwd, "input"), "tuesday.csv", "SYMBOL,OWNERID,UPDATE\nFLNT,7,3\n");
      await finished(shell(availableNow));
      expect(batches()).toEqual(["0", "1"]);

      fs.copyFileSync(path.join(ROOT, "examples/word-count.ts"), path.join(cwd, "word-count.ts"));
      await stopOnceItPrints(shell(`exec ${withArguments.replace("9999", await typing("mill\n"))}`), "|mill|    1|");
    },
  },
  "docs/cli.md#millrace-sql": {
    files: { "report.sql": "SELECT 1 AS one" },
    async run({ cwd, code, shell }) {
      const events = `millrace sql "INSERT OVERWRITE DIRECTORY 'events' USING parquet SELECT * FROM range(3)"`;
      expect(await finished(shell(`${events}\n${code}`))).toMatch(/\|3 *\|/);
      expect(fs.readFileSync(path.join(cwd, "report.csv"), "utf8")).toBe("one\n1\n");
    },
  },
  "docs/cli.md#millrace-shell": {
    async run({ code, shell }) {
      const job = shell("exec millrace shell");
      job.child.stdin.write(code.replace("millrace> ", ""));
      await eventually(() => expect(job.printed).toContain("|       3|"));
    },
  },

  "docs/daemon.md#the-daemon": {
    output: "docs/daemon.md#logs",
    async run({ cwd, code, shown, shell }) {
      copyExamples(cwd);
      const port = await freePort();
      const commands = commandsIn(code);
      expect(commands).toHaveLength(3);
      const [start, copy, curl] = commands;
      const daemon = shell(`exec ${start} --port ${port}`);
      await finished(shell(copy));
      await eventually(async () => {
        const answer = await fetch(curl.replace("curl localhost:4040", `http://127.0.0.1:${port}`));
        expect(await answer.text()).toMatch(/"outputRows": ?[1-9]/);
      });
      const started = daemon.logged.split("\n").find((line) => line.includes('"job.started"'));
      expect(Object.keys(JSON.parse(started)).sort()).toEqual(Object.keys(JSON.parse(shown)).sort());
      daemon.child.kill("SIGINT");
      expect(await daemon.exit).toBe(0);
    },
  },

  "docs/cluster.md#running-on-a-spark-cluster": notRun("It needs a cluster."),
  "docs/production.md#running-in-production": notRun("It needs root and systemd."),
  "docs/ui.md#progress-in-a-terminal": notRun("It is a picture of a moment in a terminal."),
};
