import { type DataType, isFloating, isNumeric, T } from "../plan/data-type.js";
import { call, type Expression, literal } from "../plan/expression.js";
import type { Relation } from "../plan/relation.js";
import {
  callError,
  checkChoice,
  checkWhole,
  isPlainObject,
  type Keywords,
  keywords,
  textList,
  wrongArgument,
} from "./arguments.js";
import { castTo, type InputField, overColumns } from "./each-column.js";
import { literalOf } from "./values/infer.js";

type Scalar = boolean | number | bigint | string;

export interface SubsetOptions {
  /** The columns to look at. All of them, by default. */
  readonly subset?: string | readonly string[];
}

export interface DropNullsOptions extends SubsetOptions {
  /** Whether a row goes when any value is missing, which is the default, or only when all are. */
  readonly how?: "any" | "all";
  /** Keeps the rows with at least this many values, whatever `how` says. */
  readonly thresh?: number;
}

export interface ReplaceOptions extends SubsetOptions {
  readonly value?: Scalar | null | readonly (Scalar | null)[];
}

export type DropArguments = Keywords<DropNullsOptions, ["how", "thresh", "subset"]>;
export type FillArguments = [value: Scalar | Readonly<Record<string, Scalar>>, ...Keywords<SubsetOptions, ["subset"]>];
export type ReplaceArguments = [
  toReplace: Scalar | readonly Scalar[] | ReadonlyMap<Scalar, Scalar | null> | Readonly<Record<string, string | null>>,
  ...Keywords<ReplaceOptions, ["value", "subset"]>,
];

/** `df.na`: missing values, which are nulls and NaNs. */
export class DataFrameNaFunctions<Frame> {
  readonly #plan: Relation;
  readonly #derive: (plan: Relation) => Frame;

  /** @internal */
  constructor(plan: Relation, derive: (plan: Relation) => Frame) {
    this.#plan = plan;
    this.#derive = derive;
  }

  drop(...args: DropArguments): Frame {
    const { how = "any", thresh, subset } = keywords<DropNullsOptions>("drop", args, ["how", "thresh", "subset"]);
    const needed = checkChoice("how", how, ["any", "all"]) === "all" ? 1 : undefined;
    const least = thresh === undefined ? needed : checkWhole("thresh", thresh);
    const names = textList("subset", subset);
    return this.#derive(
      overColumns(this.#plan, ({ input, named }) => {
        const present = named(names).map((field) => call("isnotnull", withoutNaN(field)));
        return { kind: "filter", input, condition: atLeast(least ?? present.length, present) };
      }),
    );
  }

  /** Fills the columns whose type suits the value, or each column of an object with its own value. */
  fill(...[value, ...args]: FillArguments): Frame {
    const subset = textList("subset", keywords<SubsetOptions>("fill", args, ["subset"]).subset);
    const byName = isPlainObject(value) ? Object.entries(value) : undefined;
    for (const each of byName?.map(([, item]) => item) ?? [value]) familyOf(each);
    return this.#derive(
      overColumns(this.#plan, ({ named, replace }) => {
        const fills = new Map<InputField, unknown>(
          byName?.flatMap(([name, item]) => named([name]).map((field) => [field, item] as const)) ??
            named(subset).flatMap((field) => (suits(value, field.type) ? [[field, value] as const] : [])),
        );
        return replace((field) =>
          fills.has(field)
            ? call("coalesce", withoutNaN(field), castTo(literalOf(fills.get(field)), field.type))
            : undefined,
        );
      }),
    );
  }

  /** Replaces values in the columns whose type suits them. */
  replace(...[toReplace, ...args]: ReplaceArguments): Frame {
    const { value, subset } = keywords<ReplaceOptions>("replace", args, ["value", "subset"]);
    const pairs = replacements(toReplace, value);
    const names = textList("subset", subset);
    if (new Set(pairs.flat().flatMap((item) => (item === null ? [] : familyOf(item)))).size > 1) {
      throw callError("MIXED_TYPE_REPLACEMENT", "The values must be all numbers, all strings or all booleans.");
    }
    return this.#derive(
      overColumns(this.#plan, ({ named, replace }) => {
        const chosen = new Set(named(names).filter(({ type }) => pairs.length > 0 && suits(pairs[0][0], type)));
        return replace((field) => {
          if (!chosen.has(field)) return undefined;
          const branches = pairs.flatMap(([from, to]) => [
            call("=", field.value, literalOf(from)),
            castTo(literalOf(to), field.type),
          ]);
          return call("when", ...branches, field.value);
        });
      }),
    );
  }
}

function withoutNaN({ value, type }: InputField): Expression {
  return isFloating(type) ? call("nanvl", value, literal(null, type)) : value;
}

function atLeast(count: number, tests: readonly Expression[]): Expression {
  if (count === 0) return literal(true, T.boolean);
  if (count === tests.length) return combine("and", tests);
  const total = combine("+", [literal(0, T.int), ...tests.map((test) => castTo(test, T.int))]);
  return call(">=", total, literalOf(count));
}

/** A balanced tree, which stays shallow however many columns there are. */
function combine(operator: string, terms: readonly Expression[]): Expression {
  const half = terms.length >> 1;
  return half === 0
    ? terms[0]
    : call(operator, combine(operator, terms.slice(0, half)), combine(operator, terms.slice(half)));
}

function familyOf(value: unknown): "number" | "string" | "boolean" {
  const family = typeof value === "bigint" ? "number" : typeof value;
  if (family === "number" || family === "string" || family === "boolean") return family;
  throw wrongArgument("The value", "a number, a string or a boolean", value);
}

function suits(value: unknown, type: DataType): boolean {
  const family = familyOf(value);
  return family === "number" ? isNumeric(type) : type.kind === family;
}

function replacements(toReplace: ReplaceArguments[0], value: ReplaceOptions["value"]): [unknown, unknown][] {
  if (toReplace instanceof Map) return [...toReplace];
  if (isPlainObject(toReplace)) return Object.entries(toReplace);
  if (value === undefined) throw callError("ARGUMENT_REQUIRED", "replace() needs the new value, which may be null.");
  const old = [toReplace].flat();
  if (!Array.isArray(value)) return old.map((item) => [item, value]);
  if (value.length === old.length) return old.map((item, index) => [item, value[index]]);
  throw callError(
    "LENGTH_SHOULD_BE_THE_SAME",
    `There are ${old.length} values to replace, but ${value.length} new ones.`,
  );
}
