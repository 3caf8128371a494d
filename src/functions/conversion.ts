import { MillraceError } from "../errors/millrace-error.js";
import { type DataType, T, typeSql } from "../plan/data-type.js";
import { canCast } from "./casts/cast-rules.js";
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
    expand: ([value], build) => {
      if (canCast(value.type, type, build.settings.ansi ? "ansi" : "legacy")) return build.cast(value, type);
      const message = `\`${value.label}\` is ${typeSql(value.type)}, which cannot be cast to ${typeSql(type)}.`;
      throw new MillraceError("DATATYPE_MISMATCH.CAST_WITHOUT_SUGGESTION", message);
    },
  }),
);
