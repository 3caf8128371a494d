import { storageType } from "../../dialect/storage.js";
import { T } from "../../plan/data-type.js";
import { aggregate, type FunctionDefinition } from "../definition.js";
import { ANY, ORDERABLE, rest } from "../parameters.js";

function extreme(name: "min" | "max", pick: "least" | "greatest"): FunctionDefinition {
  return aggregate({
    name,
    parameters: [ORDERABLE],
    returns: ({ types }) => types[0],
    state: ([value], call) => ({
      parts: [
        {
          name,
          storage: storageType(call.type),
          partial: call.fold(name, [value]),
          merge: ([stored], [fresh]) => `${pick}(${stored}, ${fresh})`,
        },
      ],
      finish: ([kept]) => kept,
    }),
  });
}

export const aggregateFunctions: readonly FunctionDefinition[] = [
  aggregate({
    name: "count",
    parameters: [ANY, rest(ANY)],
    returns: T.bigint,
    nullable: false,
    state: (args, call) => {
      const checks = args.filter((_, index) => call.args[index].nullable).map((arg) => `${arg} IS NOT NULL`);
      const partial = call.fold("count", call.distinct ? [`row(${args.join(", ")})`] : [], {
        where: checks.join(" AND ") || undefined,
      });
      return {
        parts: [{ name: "count", storage: "BIGINT", partial, merge: ([stored], [fresh]) => `${stored} + ${fresh}` }],
        finish: ([count]) => count,
      };
    },
  }),
  extreme("min", "least"),
  extreme("max", "greatest"),
];
