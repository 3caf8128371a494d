import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import { aggregateFunctions } from "./aggregates/index.js";
import { arithmeticFunctions } from "./arithmetic/index.js";
import { bitwiseFunctions } from "./bitwise.js";
import { collectionFunctions } from "./collections/index.js";
import { conditionalFunctions } from "./conditional.js";
import { conversionFunctions } from "./conversion.js";
import { datetimeFunctions } from "./datetime/index.js";
import type { FunctionDefinition } from "./definition.js";
import { generatorFunctions } from "./generators.js";
import { geometryFunctions } from "./geometry/index.js";
import { hashFunctions } from "./hash/index.js";
import { mathFunctions } from "./math/index.js";
import { miscFunctions } from "./misc/index.js";
import { predicateFunctions } from "./predicates.js";
import { prettyString } from "./pretty-string.js";

import { randomFunctions } from "./random/index.js";

import { csvFunctions } from "./records/csv/index.js";
import { jsonFunctions } from "./records/json/index.js";

import { refusalOf } from "./refused.js";
import { rowPositionFunctions } from "./row-positions.js";

import { stringFunctions } from "./strings/index.js";
import { tableColumnFunctions } from "./table-columns.js";
import { truthTestFunctions } from "./truth-tests.js";
import { urlFunctions } from "./url/index.js";
import { windowFunctions } from "./windows.js";

/** Every built-in function, by family. */
export const families: Readonly<Record<string, readonly FunctionDefinition[]>> = {
  aggregate: aggregateFunctions,
  arithmetic: arithmeticFunctions,
  bitwise: bitwiseFunctions,
  collection: collectionFunctions,
  conditional: conditionalFunctions,
  conversion: conversionFunctions,
  csv: csvFunctions,
  datetime: datetimeFunctions,
  display: [prettyString],
  generator: generatorFunctions,
  geometry: geometryFunctions,
  hash: hashFunctions,
  math: mathFunctions,
  misc: miscFunctions,
  position: rowPositionFunctions,
  json: jsonFunctions,
  predicate: predicateFunctions,
  random: randomFunctions,
  string: stringFunctions,
  table: tableColumnFunctions,
  truth: truthTestFunctions,
  url: urlFunctions,
  window: windowFunctions,
};

const byName = new Map(
  Object.values(families)
    .flat()
    .flatMap((entry) => [entry.name, ...(entry.aliases ?? [])].map((name) => [name, entry] as const)),
);

export function findFunction(name: string): FunctionDefinition | undefined {
  return byName.get(name);
}

export function publicFunctionNames(): string[] {
  return [...byName].filter(([, entry]) => !entry.internal).map(([spelling]) => spelling);
}

export function lookUpFunction(name: string): FunctionDefinition {
  const found = byName.get(name);
  if (found) return found;
  throw (
    refusalOf(name) ??
    new MillraceError("UNRESOLVED_ROUTINE", `There is no function \`${name}\`.${suggest(name, publicFunctionNames())}`)
  );
}
