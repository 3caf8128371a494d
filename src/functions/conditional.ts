import { MillraceError } from "../errors/millrace-error.js";
import { T, typeSql } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { toWiderType } from "./coercion/wider-type.js";
import { type Builder, type FunctionDefinition, macro, scalar } from "./definition.js";
import { ANY, oneOf, rest } from "./parameters.js";

/** The arguments of `when` are pairs of a condition and a result, and then perhaps a last result. */
function isCondition(index: number, args: readonly unknown[]): boolean {
  return index % 2 === 0 && index < args.length - 1;
}

function branches(args: readonly Resolved[], build: Builder, name: string): Resolved[] {
  const results = toWiderType(
    args.filter((_, index) => !isCondition(index, args)),
    build,
    name,
  );
  return args.map((arg, index) => {
    if (!isCondition(index, args)) return results[index >> 1];
    if (arg.type.kind === "boolean" || (arg.type.kind === "void" && name === "if")) return build.cast(arg, T.boolean);
    const message = `A condition of \`${name}\` must be BOOLEAN, but \`${arg.label}\` is ${typeSql(arg.type)}.`;
    throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
  });
}

function caseText(args: readonly string[]): string {
  const keyword = (index: number): string => (isCondition(index, args) ? "WHEN" : index % 2 === 1 ? "THEN" : "ELSE");
  return `CASE ${args.map((arg, index) => `${keyword(index)} ${arg}`).join(" ")} END`;
}

const FLOATING = oneOf(T.double, T.float);

export const conditionalFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "when",
    parameters: [ANY, ANY, rest(ANY)],
    coerce: branches,
    returns: ({ types }) => types[1],
    nullable: ({ args }) =>
      args.length % 2 === 0 || args.some((arg, index) => arg.nullable && !isCondition(index, args)),
    label: caseText,
    sql: caseText,
  }),
  macro({
    name: "if",
    parameters: [ANY, ANY, ANY],
    coerce: branches,
    label: (args) => `(IF(${args.join(", ")}))`,
    expand: (args, build) => build.call("when", ...args),
  }),
  scalar({
    name: "coalesce",
    parameters: [ANY, rest(ANY)],
    coerce: toWiderType,
    returns: ({ types }) => types[0],
    nullable: ({ args }) => args.every((arg) => arg.nullable),
    sql: (args) => `coalesce(${args.join(", ")})`,
  }),
  macro({
    name: "nvl",
    aliases: ["ifnull"],
    parameters: [ANY, ANY],
    expand: (args, build) => build.call("coalesce", ...args),
  }),
  macro({
    name: "nvl2",
    parameters: [ANY, ANY, ANY],
    expand: ([test, ...results], build) => build.call("if", build.call("isnotnull", test), ...results),
  }),
  macro({
    name: "nullif",
    parameters: [ANY, ANY],
    expand: ([a, b], build) => build.call("if", build.call("=", a, b), build.literal(null, a.type), a),
  }),
  macro({
    name: "nullifzero",
    parameters: [ANY],
    expand: ([value], build) => build.call("nullif", value, build.literal(0, T.int)),
  }),
  macro({
    name: "zeroifnull",
    parameters: [ANY],
    expand: ([value], build) => build.call("coalesce", value, build.literal(0, T.int)),
  }),
  scalar({
    name: "nanvl",
    parameters: [FLOATING, FLOATING],
    coerce: toWiderType,
    returns: ({ types }) => types[0],
    sql: ([a, b]) => `CASE WHEN isnan(${a}) THEN ${b} ELSE ${a} END`,
  }),
];
