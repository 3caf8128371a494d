import { storageType } from "../../dialect/storage.js";
import { isNested } from "../../plan/data-type.js";
import { orderable } from "../collections/checks.js";
import { aggregate, type FunctionDefinition } from "../definition.js";
import { orderKeySql } from "../ordering.js";
import { ANY } from "../parameters.js";
import { independentPart, resultState } from "./state.js";

function extreme(name: "min" | "max", beats: "<" | ">"): FunctionDefinition {
  return aggregate({
    name,
    parameters: [ANY],
    returns: ({ types }) => orderable(name, types[0]),
    state: ([value], call) => {
      const key = (sql: string): string => orderKeySql(sql, call.type, call);
      const partial = isNested(call.type) ? call.fold(`arg_${name}`, [value, key(value)]) : call.fold(name, [value]);
      const pick = (stored: string, fresh: string): string =>
        `CASE WHEN ${key(fresh)} ${beats} ${key(stored)} THEN ${fresh} ELSE ${stored} END`;
      return resultState(independentPart(0, { name, storage: storageType(call.type), partial }, pick));
    },
  });
}

export const extremeFunctions: readonly FunctionDefinition[] = [extreme("min", "<"), extreme("max", ">")];
