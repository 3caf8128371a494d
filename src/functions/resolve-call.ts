import { MillraceError } from "../errors/millrace-error.js";
import { type DataType, sameType, T, typeSql } from "../plan/data-type.js";
import type { CastMode, Resolved } from "../plan/resolved-expression.js";
import type { Settings } from "../plan/settings.js";
import type { Value } from "../plan/value.js";
import { castMayGiveNull } from "./casts/cast-rules.js";
import { literalLabel } from "./casts/literal-label.js";
import { implicitCast } from "./coercion/implicit-cast.js";
import type { Builder, Call, CallModifiers, FunctionDefinition } from "./definition.js";
import { ruleAt, ruleOf } from "./parameters.js";
import { lookUpFunction } from "./registry.js";

export function defaultCastMode(settings: Settings): CastMode {
  return settings.ansi ? "ansi" : "legacy";
}

export function builderFor(settings: Settings): Builder {
  const build: Builder = {
    settings,
    literal: (value: Value, type: DataType) => ({
      kind: "literal",
      value,
      type,
      nullable: value === null,
      label: literalLabel(value, type, settings.timeZone),
    }),
    cast: (child, type, mode = defaultCastMode(settings)) => {
      if (sameType(child.type, type)) return child;
      if (child.kind === "literal" && child.value === null) return { ...child, type };
      const nullable = child.nullable || castMayGiveNull(child.type, type, mode);
      return { kind: "cast", child, type, mode, nullable, label: child.label };
    },
    call: (name, ...args) => resolveCall(name, args, build),
  };
  return build;
}

export function describeCall(
  name: string,
  args: readonly Resolved[],
  settings: Settings,
  modifiers: CallModifiers = {},
): Call {
  return {
    name,
    args,
    types: args.map((arg) => arg.type),
    settings,
    modifiers,
    constant: (index) => {
      const arg = args[index];
      return arg?.kind === "literal" ? arg.value : undefined;
    },
  };
}

export function checkArgumentCount(name: string, { parameters }: FunctionDefinition, count: number): void {
  const rules = parameters.map(ruleOf);
  const least = rules.filter((rule) => !rule.optional && !rule.rest).length;
  const most = rules.some((rule) => rule.rest) ? Number.POSITIVE_INFINITY : rules.length;
  if (count >= least && count <= most) return;
  const range = Number.isFinite(most) ? `${least} to ${most}` : `at least ${least}`;
  const message = `\`${name}\` takes ${least === most ? least : range} arguments, but got ${count}.`;
  throw new MillraceError("WRONG_NUM_ARGS.WITHOUT_SUGGESTION", message);
}

/** Casts one argument to its parameter's type. */
export function fitArgument(
  name: string,
  entry: FunctionDefinition,
  arg: Resolved,
  index: number,
  build: Builder,
): Resolved {
  const { accepts } = ruleAt(entry.parameters, index);
  const type = implicitCast(arg.type, accepts, build.settings);
  if (type) return build.cast(arg, type);
  const wanted = "has" in accepts ? accepts.description : typeSql(accepts);
  const message = `Argument ${index + 1} of \`${name}\` must be ${wanted}, but \`${arg.label}\` is ${typeSql(arg.type)}.`;
  throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE", message);
}

/** Checks a call against its function's signature, casts the arguments, and gives it its type and name. */
export function resolveCall(
  name: string,
  given: readonly Resolved[],
  build: Builder,
  modifiers: CallModifiers = {},
): Resolved {
  const entry = lookUpFunction(name);
  checkArgumentCount(name, entry, given.length);
  const defaults = entry.parameters
    .slice(given.length)
    .map(ruleOf)
    .flatMap((rule) => (rule.default === undefined ? [] : [build.literal(rule.default, rule.accepts as DataType)]));
  const fitted = [...given, ...defaults].map((arg, index) => fitArgument(name, entry, arg, index, build));
  const replacement = entry.kind === "scalar" ? entry.replace?.(fitted, build) : undefined;
  if (replacement) return replacement;
  const args = entry.coerce?.(fitted, build, name) ?? fitted;
  const call = describeCall(name, args, build.settings, modifiers);
  const labels = args.map((arg) => arg.label);
  const label = entry.label?.(labels, call) ?? `${name}(${modifiers.distinct ? "DISTINCT " : ""}${labels.join(", ")})`;

  if (entry.kind === "macro") {
    const expansion = entry.expand(args, build, call);
    return entry.transparent ? expansion : { ...expansion, label };
  }
  if (entry.kind === "generator")
    return { kind: "generator", name, args, label, type: T.struct(entry.columns(call)), nullable: false };
  const type = typeof entry.returns === "function" ? entry.returns(call) : entry.returns;
  const declared = typeof entry.nullable === "function" ? entry.nullable(call) : entry.nullable;
  if (entry.kind === "scalar")
    return { kind: "call", name, args, label, type, nullable: declared ?? args.some((arg) => arg.nullable) };
  const { distinct = false, ignoreNulls = entry.nulls === "ignore", filter, orderBy = [] } = modifiers;
  const filtered = filter ? `${label} FILTER (WHERE ${filter.label})` : label;
  return {
    kind: "aggregate",
    name,
    args,
    label: filtered,
    type,
    nullable: declared ?? true,
    distinct,
    ignoreNulls,
    filter,
    orderBy,
  };
}
