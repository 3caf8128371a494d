import { type DataType, T } from "../plan/data-type.js";
import { explicitCast } from "./casts/explicit-cast.js";
import { type FunctionDefinition, macro } from "./definition.js";
import { ANY } from "./parameters.js";

const TARGETS: readonly DataType[] = [
  T.boolean,
  T.tinyint,
  T.smallint,
  T.int,
  T.bigint,
  T.float,
  T.double,
  T.decimal(10, 0),
  T.date,
  T.timestamp,
  T.binary,
  T.string,
];

/** The casts that are written as calls, such as `int(x)`. */
export const conversionFunctions: readonly FunctionDefinition[] = TARGETS.map((type) =>
  macro({
    name: type.kind,
    parameters: [ANY],
    label: ([value]) => value,
    expand: ([value], build) => explicitCast(value, type, build.settings.ansi ? "ansi" : "legacy"),
  }),
);
