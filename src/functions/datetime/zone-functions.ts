/** Functions that take a zone as an argument. */
import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { ANY, optional } from "../parameters.js";
import { scripted } from "../scripted.js";
import { storable } from "./calendar.js";
import { toInstantSql, toLocalSql } from "./time-sql.js";
import { findZone, toInstant, toLocal, zoneNamed } from "./zones.js";

/** Converts by the zone in an argument.  */
export function convertSql(
  timestamp: string,
  direction: "toLocal" | "toInstant",
  [zoneSql, index]: readonly [sql: string, index: number],
  call: SqlCall,
): string {
  const name = call.constant(index);
  const zone = typeof name === "string" ? findZone(name) : undefined;
  if (zone) return direction === "toLocal" ? toLocalSql(timestamp, zone) : toInstantSql(timestamp, zone, call);
  const convert = direction === "toLocal" ? toLocal : toInstant;
  const args = [[timestamp, T.timestamp] as const, [zoneSql, T.string] as const];
  return scripted(call, direction, args, T.timestamp, (micros: bigint, id: string) =>
    storable(convert(micros, zoneNamed(id))),
  );
}

function utcConversion(name: string, direction: "toLocal" | "toInstant"): FunctionDefinition {
  return scalar({
    name,
    parameters: [T.timestamp, T.string],
    returns: T.timestamp,
    sql: ([timestamp, zone], call) => convertSql(timestamp, direction, [zone, 1], call),
  });
}

export const zoneFunctions: readonly FunctionDefinition[] = [
  utcConversion("from_utc_timestamp", "toLocal"),
  utcConversion("to_utc_timestamp", "toInstant"),
  scalar({
    name: "between_zones",
    internal: true,
    parameters: [T.string, T.string, T.timestampNtz],
    returns: T.timestampNtz,
    sql: ([source, target, local], call) =>
      convertSql(convertSql(local, "toInstant", [source, 0], call), "toLocal", [target, 1], call),
  }),
  macro({
    name: "convert_timezone",
    parameters: [T.string, ANY, optional(ANY)],
    label: (labels) =>
      `convert_timezone(${(labels.length === 2 ? ["current_timezone()", ...labels] : labels).join(", ")})`,
    expand: (args, build) =>
      build.call(
        "between_zones",
        ...(args.length === 2 ? [build.literal(build.settings.timeZone, T.string)] : []),
        ...args,
      ),
  }),
];
