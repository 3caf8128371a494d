import type { Parameters } from "../../sql/parser.js";
import { isPlainObject, wrongArgument } from "../arguments.js";
import { type Operand, operand } from "../column.js";

/** Values for the `?` markers in order, or for the `:name` markers by name. */
export type SqlArguments = readonly Operand[] | Readonly<Record<string, Operand>>;

export function sqlParameters(args: SqlArguments = []): Parameters {
  if (Array.isArray(args)) return args.map(operand);
  if (!isPlainObject(args)) throw wrongArgument("The SQL arguments", "an array or an object", args);
  return Object.fromEntries(Object.entries(args).map(([name, value]) => [name, operand(value)]));
}
