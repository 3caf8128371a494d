import { MillraceError } from "../errors/millrace-error.js";
import { JOIN_STRATEGIES, type JoinStrategy } from "../plan/hints.js";
import type { Relation, RelationOf } from "../plan/relation.js";
import { sameName } from "../plan/settings.js";
import type { Context, Scope } from "./context.js";

type Hint = RelationOf<"hint">;

const STRATEGIES: ReadonlyMap<string, JoinStrategy> = new Map<string, JoinStrategy>([
  ...JOIN_STRATEGIES.map((strategy) => [strategy, strategy] as const),
  ["broadcastjoin", "broadcast"],
  ["mapjoin", "broadcast"],
  ["shuffle_merge", "merge"],
  ["mergejoin", "merge"],
]);

/** As in Spark, a hint that is not known is passed over. */
export async function analyzeHint(hint: Hint, context: Context): Promise<Scope> {
  const name = hint.name.toLowerCase();
  const strategy = STRATEGIES.get(name);
  if (!strategy) return context.relation(partitioningOf(name, hint) ?? hint.input);
  if (hint.parameters.length === 0) return hinted(await context.relation(hint.input), strategy);

  const targets = hint.parameters.map((parameter) => {
    if (parameter.kind === "column") return parameter.path[parameter.path.length - 1];
    if (parameter.kind === "literal" && parameter.type.kind === "string") return String(parameter.value);
    throw new MillraceError("INVALID_HINT_PARAMETER", `The hint ${name} takes the names of tables.`);
  });
  const marking: Context = {
    ...context,
    async relation(relation) {
      const scope = await context.relation.call(this, relation);
      const called = relation.kind === "alias" ? relation.name : relation.kind === "table" && relation.name.at(-1);
      return called && targets.some((target) => sameName(target, called, context.settings))
        ? hinted(scope, strategy)
        : scope;
    },
  };
  return marking.relation(hint.input);
}

function hinted(scope: Scope, hint: JoinStrategy): Scope {
  const input = scope.relation;
  return {
    ...scope,
    grouping: undefined,
    relation: { kind: "project", input, computed: [], output: input.output, hint },
  };
}

function partitioningOf(name: string, { input, parameters }: Hint): Relation | undefined {
  if (!["coalesce", "repartition", "repartition_by_range", "rebalance"].includes(name)) return undefined;
  const [first] = parameters;
  const count = first?.kind === "literal" && typeof first.value === "number" ? first.value : undefined;
  const by = count === undefined ? parameters : parameters.slice(1);
  if (name === "rebalance" && count === undefined) return undefined;
  if (name === "coalesce" && (count === undefined || by.length > 0)) {
    throw new MillraceError("INVALID_HINT_PARAMETER", "The hint coalesce takes the number of partitions.");
  }
  const spread = by.length === 0 ? "roundRobin" : name === "repartition_by_range" ? "range" : "hash";
  return { kind: "repartition", input, method: name === "coalesce" ? "coalesce" : spread, count, by };
}
