import { execFileSync, spawn } from "node:child_process";
import path from "node:path";
import readline from "node:readline";
import { expect, onTestFinished, test } from "vitest";
import { testSession } from "../support/sessions.js";
import { differenceFrom } from "./random/differences.js";
import { randomStatements } from "./random/queries.js";

const seed = process.env.MILLRACE_RANDOM_SEED ?? "1";
const count = Number(process.env.MILLRACE_RANDOM_QUERIES ?? 60);

/** Spark works ahead while Millrace checks each answer. */
async function* answersOfSpark(statements) {
  const python = execFileSync(path.join(import.meta.dirname, "install.sh"), { encoding: "utf8" }).trim();
  const child = spawn(python, ["-B", path.join(import.meta.dirname, "ask.py")], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(() => void child.kill());
  child.stdin.end(statements.join("\n"));
  for await (const line of readline.createInterface(child.stdout)) yield JSON.parse(line);
}

test(`${count} random queries from the seed ${seed} give Spark's answers`, {
  timeout: 180_000 + 3000 * count,
}, async () => {
  const statements = randomStatements(seed, count);
  const spark = testSession();
  const differences: string[] = [];
  let answered = 0;
  for await (const step of answersOfSpark(statements)) {
    answered++;
    const difference = step.execute ? void (await spark.execute(step.execute)) : await differenceFrom(step, spark);
    if (difference) differences.push(`Statement ${answered}: ${step.sql}\n  ${difference}`);
  }
  expect(answered, "Spark stopped early").toBe(statements.length);
  expect(differences).toEqual([]);
});
