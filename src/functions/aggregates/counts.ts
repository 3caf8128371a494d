import { structSql } from "../../dialect/storage.js";
import { T } from "../../plan/data-type.js";
import { noneNull } from "../collections/lists.js";
import { type AggregateSqlCall, aggregate, type FunctionDefinition } from "../definition.js";
import { ANY, NUMERIC, rest } from "../parameters.js";
import { countPart, resultState } from "./state.js";

export function countSql(args: readonly string[], call: AggregateSqlCall): string {
  if (args.length > 1) return call.fold("count", [call.distinct ? structSql(args) : "1"], { where: noneNull(args) });
  const countsRows = !call.distinct && (call.constant(0) ?? null) !== null;
  return call.fold("count", countsRows ? ["*"] : args);
}

export const countFunctions: readonly FunctionDefinition[] = [
  aggregate({
    name: "count",
    parameters: [ANY, rest(ANY)],
    returns: T.bigint,
    nullable: false,
    state: (args, call) => resultState(countPart(0, countSql(args, call))),
  }),
  aggregate({
    name: "count_if",
    parameters: [T.boolean],
    returns: T.bigint,
    nullable: false,
    state: ([condition], call) => resultState(countPart(0, call.fold("count", [`nullif(${condition}, false)`]))),
  }),
  aggregate({
    name: "regr_count",
    parameters: [NUMERIC, NUMERIC],
    returns: T.bigint,
    nullable: false,
    state: (args, call) => resultState(countPart(0, countSql(args, call))),
  }),
];
