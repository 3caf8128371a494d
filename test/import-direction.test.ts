import fs from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";

const root = path.resolve(import.meta.dirname, "..");
const forConnectors = ["errors", "plan", "contracts"];

// Circles are the linter's to find. `index` wires everything, so it has no entry.
const mayImport = {
  errors: [],
  plan: ["errors"],
  contracts: ["errors", "plan"],
  dialect: ["errors", "plan"],
  sql: ["errors", "plan"],
  functions: ["errors", "plan", "dialect", "sql"],
  analyzer: ["errors", "plan", "functions"],
  engine: ["errors", "plan", "contracts", "dialect", "sql", "functions", "analyzer"],
  streaming: ["errors", "plan", "contracts", "dialect", "functions", "analyzer", "engine"],
  monitor: ["errors", "plan", "contracts", "dialect", "engine"],
  rdd: ["errors", "plan", "contracts", "functions", "engine"],
  api: ["errors", "plan", "contracts", "sql", "engine", "rdd"],
  daemon: ["errors", "plan", "contracts", "sql", "engine", "monitor", "api", "index"],
  testing: ["errors", "plan", "contracts", "streaming", "api", "index"],
  cli: ["errors", "plan", "contracts", "sql", "engine", "streaming", "monitor", "api", "daemon", "index"],
  connectors: forConnectors,
  checkpoints: forConnectors,
};

function layerOf(file) {
  const [top, next] = path.relative(root, file).split(path.sep);
  return top === "src" ? path.parse(next).name : top;
}

function wrongImports(file, text) {
  const from = layerOf(file);
  if (from === "index") return [];
  return [...text.matchAll(/(?:from |import\(|import )"(\.[^"]+)"/g)]
    .map(([, target]) => layerOf(path.resolve(path.dirname(file), target)))
    .filter((to) => to !== from && !mayImport[from].includes(to))
    .map((to) => `${path.relative(root, file)} imports ${to}`);
}

test("imports point toward plan/", () => {
  const files = ["src", "connectors", "checkpoints"]
    .flatMap((top) =>
      fs.readdirSync(path.join(root, top), { recursive: true }).map((name) => path.join(root, top, name)),
    )
    .filter((file) => file.endsWith(".ts"));
  expect(files.length).toBeGreaterThan(0);
  expect(files.flatMap((file) => wrongImports(file, fs.readFileSync(file, "utf8")))).toEqual([]);
});

test("an import against the direction is found", () => {
  const file = path.join(root, "connectors/csv/read.ts");
  expect(wrongImports(file, 'import { x } from "../../src/engine/engine.js";')).toHaveLength(1);
});
