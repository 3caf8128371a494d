import { T } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { flagTest, integerBound } from "./coercion/literal-comparisons.js";
import { checkOrderable, comparable, operandMismatch } from "./coercion/operands.js";
import { sameShape, toWiderType } from "./coercion/wider-type.js";
import { type Builder, type FunctionDefinition, macro, scalar } from "./definition.js";
import { orderKeySql } from "./ordering.js";
import { ANY, oneOf, rest } from "./parameters.js";

export function infixLabel(operator: string): (args: readonly string[]) => string {
  return ([a, b]) => `(${a} ${operator} ${b})`;
}

const COMPARISON = { parameters: [ANY, ANY], coerce: comparable, returns: T.boolean };

function ordering(name: string): FunctionDefinition {
  return scalar({
    ...COMPARISON,
    name,
    replace: (args, build) => integerBound(name, args, build),
    label: infixLabel(name),
    sql: (args, call) => args.map((arg) => orderKeySql(arg, call.types[0], call)).join(` ${name} `),
  });
}

function booleans(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const kinds = args.map(({ type }) => type.kind);
  const readsText = build.settings.ansi && kinds.includes("boolean");
  const fits = kinds.every((kind) => kind === "boolean" || kind === "void" || (readsText && kind === "string"));
  if (!fits) throw operandMismatch(name.toUpperCase(), args);
  return args.map((arg) => build.cast(arg, T.boolean));
}

function connective(name: "and" | "or"): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY, ANY],
    coerce: booleans,
    returns: T.boolean,
    label: infixLabel(name.toUpperCase()),
    sql: ([a, b]) => `${a} ${name.toUpperCase()} ${b}`,
  });
}

function nullTest(name: string, test: string): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY],
    returns: T.boolean,
    nullable: false,
    label: ([a]) => `(${a} ${test})`,
    sql: ([a]) => `${a} ${test}`,
  });
}

export const predicateFunctions: readonly FunctionDefinition[] = [
  scalar({
    ...COMPARISON,
    name: "=",
    aliases: ["=="],
    replace: flagTest,
    label: infixLabel("="),
    sql: ([a, b]) => `${a} = ${b}`,
  }),
  scalar({
    ...COMPARISON,
    name: "<=>",
    replace: (args, build) => {
      const test = flagTest(args, build);
      const flags = args.filter(({ type }) => type.kind === "boolean");
      return test && build.call("and", build.call("isnotnull", ...flags), test);
    },
    nullable: false,
    label: infixLabel("<=>"),
    sql: ([a, b]) => `${a} IS NOT DISTINCT FROM ${b}`,
  }),
  macro({ name: "equal_null", parameters: [ANY, ANY], expand: (args, build) => build.call("<=>", ...args) }),
  ...["<", "<=", ">", ">="].map(ordering),
  connective("and"),
  connective("or"),
  scalar({
    name: "not",
    aliases: ["!"],
    parameters: [T.boolean],
    returns: T.boolean,
    label: ([a]) => `(NOT ${a})`,
    sql: ([a]) => `NOT ${a}`,
  }),
  nullTest("isnull", "IS NULL"),
  nullTest("isnotnull", "IS NOT NULL"),
  scalar({
    name: "isnan",
    parameters: [oneOf(T.double, T.float)],
    returns: T.boolean,
    nullable: false,
    sql: ([a]) => `coalesce(isnan(${a}), false)`,
  }),
  scalar({
    name: "in",
    parameters: [ANY, rest(ANY)],
    coerce: (given, build, name) => {
      const args = given.every(({ type }) => sameShape(type, given[0].type)) ? given : toWiderType(given, build, name);
      checkOrderable(name, args[0]);
      return args;
    },
    returns: T.boolean,
    label: ([value, ...list]) => `(${value} IN (${list.join(", ")}))`,
    sql: ([value, ...list]) => (list.length === 0 ? "false" : `${value} IN (${list.join(", ")})`),
  }),
  macro({
    name: "between",
    parameters: [ANY, ANY, ANY],
    expand: ([value, lower, upper], build) =>
      build.call("and", build.call(">=", value, lower), build.call("<=", value, upper)),
  }),
];
