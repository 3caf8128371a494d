import { type DataType, isIntegral, isNumeric, T } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import type { Settings } from "../plan/settings.js";

/** A set of types. An argument outside it is cast to the first of `fallbacks` that Spark would cast it to unasked. */
export interface TypeClass {
  readonly description: string;
  readonly fallbacks: readonly DataType[];
  has(type: DataType): boolean;
}

export interface ParameterRule {
  readonly accepts: DataType | TypeClass;
  readonly optional?: boolean;
  /** The value of an optional argument that was left out, where Spark shows it in the column's name. */
  readonly default?: Extract<Resolved, { kind: "literal" }>["value"];
  /** Takes all the remaining arguments, of which there may be none. */
  readonly rest?: boolean;
  /** Must not depend on the row. The analyzer evaluates it to a literal. */
  readonly constant?: boolean;
  /**
   * A lambda. Given the arguments before it and how many parameters the user wrote, it gives each parameter's type and
   * nullability; a list of another length rejects the lambda.
   */
  readonly lambda?: (
    earlier: readonly Resolved[],
    count: number,
    settings: Settings,
  ) => readonly Pick<Resolved, "type" | "nullable">[];
}

export type Parameter = DataType | TypeClass | ParameterRule;

export function typeClass(description: string, has: (type: DataType) => boolean, ...fallbacks: DataType[]): TypeClass {
  return { description, has, fallbacks };
}

export const ANY = typeClass("any type", () => true);
export const NUMERIC = typeClass("NUMERIC", isNumeric, T.double);
export const INTEGRAL = typeClass("INTEGRAL", isIntegral, T.int);
export const ARRAY = typeClass("ARRAY", ({ kind }) => kind === "array");
export const MAP = typeClass("MAP", ({ kind }) => kind === "map");
export const STRUCT = typeClass("STRUCT", ({ kind }) => kind === "struct");

/** Any of several types or classes. A plain type stands for its whole kind, so for every decimal or interval. */
export function oneOf(...choices: readonly (DataType | TypeClass)[]): TypeClass {
  return typeClass(
    choices.map((choice) => ("has" in choice ? choice.description : choice.kind.toUpperCase())).join(" or "),
    (type) => choices.some((choice) => ("has" in choice ? choice.has(type) : choice.kind === type.kind)),
    ...choices.flatMap((choice) => ("has" in choice ? choice.fallbacks : [choice])),
  );
}

export function ruleOf(parameter: Parameter): ParameterRule {
  return "accepts" in parameter ? parameter : { accepts: parameter };
}

/** With a default, the parameter must be of one plain type, and the function always gets the argument. */
export function optional(parameter: Parameter, defaultValue?: ParameterRule["default"]): ParameterRule {
  return { ...ruleOf(parameter), optional: true, default: defaultValue };
}

export function rest(parameter: Parameter): ParameterRule {
  return { ...ruleOf(parameter), rest: true };
}

export function constant(parameter: Parameter): ParameterRule {
  return { ...ruleOf(parameter), constant: true };
}

export function lambda(parameters: NonNullable<ParameterRule["lambda"]>): ParameterRule {
  return { accepts: ANY, lambda: parameters };
}

/** The rule for the argument at a position. The caller has checked the number of arguments. */
export function ruleAt(parameters: readonly Parameter[], index: number): ParameterRule {
  return ruleOf(parameters[Math.min(index, parameters.length - 1)]);
}
