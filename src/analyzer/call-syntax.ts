/** What may be written in and around a call's arguments: names, DISTINCT, FILTER, IGNORE NULLS and WITHIN GROUP. */
import { MillraceError } from "../errors/millrace-error.js";
import { suggest } from "../errors/suggest.js";
import type { FunctionDefinition } from "../functions/definition.js";
import { ruleAt } from "../functions/parameters.js";
import { isVolatile } from "../functions/volatility.js";
import { T, typeSql } from "../plan/data-type.js";
import { type Expression, type ExpressionOf, literal } from "../plan/expression.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { contains } from "../plan/traversal.js";

/** With no entry, the function is the user's own. */
export function checkClauses(call: ExpressionOf<"call">, entry?: FunctionDefinition): void {
  const aggregate = entry?.kind === "aggregate" ? entry : undefined;
  const folds = aggregate && !aggregate.window;
  const refused = [
    call.distinct && !folds && "DISTINCT",
    call.filter && !folds && "FILTER",
    call.ignoreNulls && !aggregate?.nulls && "IGNORE NULLS",
    call.withinGroup && !aggregate?.withinGroup && "WITHIN GROUP",
  ].find(Boolean);
  if (refused)
    throw new MillraceError(
      "INVALID_SQL_SYNTAX.FUNCTION_WITH_UNSUPPORTED_SYNTAX",
      `\`${call.name}\` does not take ${refused}.`,
    );
  if (aggregate?.withinGroup === "value") checkOrderedValue(call, aggregate);
}

function checkOrderedValue(
  { name, args, distinct, withinGroup }: ExpressionOf<"call">,
  entry: FunctionDefinition,
): void {
  const fault = (reason: string, message: string): MillraceError =>
    new MillraceError(`INVALID_WITHIN_GROUP_EXPRESSION.${reason}`, `\`${name}\` ${message}.`);
  const valueIsArgument = args.length > 0 && ruleAt(entry.parameters, 0).optional;
  if (!withinGroup) {
    if (!valueIsArgument) throw fault("WITHIN_GROUP_MISSING", "needs WITHIN GROUP (ORDER BY value)");
  } else if (distinct) throw fault("DISTINCT_UNSUPPORTED", "cannot have both DISTINCT and WITHIN GROUP");
  else if (valueIsArgument)
    throw fault("WRONG_NUM_ORDERINGS", "takes its value as an argument or in WITHIN GROUP, not both");
  else if (withinGroup.length > 1) throw fault("WRONG_NUM_ORDERINGS", "takes one key in WITHIN GROUP");
}

export function checkFilter(filter: Resolved): Resolved {
  const fault = (reason: string, message: string): MillraceError =>
    new MillraceError(`INVALID_AGGREGATE_FILTER.${reason}`, `The FILTER condition \`${filter.label}\` ${message}.`);
  if (filter.type.kind !== "boolean") throw fault("NOT_BOOLEAN", `must be BOOLEAN, but is ${typeSql(filter.type)}`);
  if (contains(filter, "window")) throw fault("CONTAINS_WINDOW_FUNCTION", "cannot hold a window function");
  if (contains(filter, "aggregate")) throw fault("CONTAINS_AGGREGATE", "cannot hold an aggregate");
  if (isVolatile(filter)) throw fault("NON_DETERMINISTIC", "cannot be random");
  return filter;
}

/** Moves `name => value` arguments to their positions, and fills the gaps before them with defaults. */
export function positionalArguments(
  { name, args }: ExpressionOf<"call">,
  entry?: FunctionDefinition,
): readonly Expression[] {
  const named = args.findIndex(({ kind }) => kind === "namedArgument");
  if (named < 0 && !entry?.parameterNames) return args;
  const firstNamed = named < 0 ? args.length : named;
  const valid = entry?.parameterNames;
  if (!valid)
    throw new MillraceError("NAMED_PARAMETERS_NOT_SUPPORTED", `\`${name}\` takes its arguments by position only.`);
  const placed = args.slice(0, firstNamed);
  for (const arg of args.slice(firstNamed)) {
    if (arg.kind !== "namedArgument")
      throw new MillraceError(
        "UNEXPECTED_POSITIONAL_ARGUMENT",
        `The named arguments of \`${name}\` must come after the others.`,
      );
    const position = valid.indexOf(arg.name);
    if (position < 0)
      throw new MillraceError(
        "UNRECOGNIZED_PARAMETER_NAME",
        `\`${name}\` has no parameter \`${arg.name}\`.${suggest(arg.name, valid)}`,
      );
    if (placed[position]) {
      const reason = position < firstNamed ? "BOTH_POSITIONAL_AND_NAMED" : "DOUBLE_NAMED_ARGUMENT_REFERENCE";
      throw new MillraceError(
        `DUPLICATE_ROUTINE_PARAMETER_ASSIGNMENT.${reason}`,
        `\`${name}\` got \`${arg.name}\` twice.`,
      );
    }
    placed[position] = arg.child;
  }
  const missing = valid.find((_, position) => !placed[position] && !ruleAt(entry.parameters, position).optional);
  if (missing)
    throw new MillraceError("REQUIRED_PARAMETER_NOT_FOUND", `\`${name}\` needs the argument \`${missing}\`.`);
  return Array.from(placed, (arg, position) => {
    const { accepts, default: value = null } = ruleAt(entry.parameters, position);
    return arg ?? literal(value, "kind" in accepts ? accepts : T.void);
  });
}
