import { raise } from "../dialect/raise.js";
import { MillraceError } from "../errors/millrace-error.js";
import { T, typeSql } from "../plan/data-type.js";
import { canStore } from "./casts/cast-rules.js";
import { type FunctionDefinition, macro, scalar } from "./definition.js";
import { ANY } from "./parameters.js";

/** What INSERT does to a value on its way into a column. */
export const tableColumnFunctions: readonly FunctionDefinition[] = [
  // The arguments are the value, a null of the column's type, and the column's name.
  macro({
    name: "store_in_column",
    internal: true,
    parameters: [ANY, ANY, T.string],
    expand: ([value, { type }], build, call) => {
      if (canStore(value.type, type)) return build.cast(value, type, "ansi");
      const message = `The column \`${call.constant(2)}\` is ${typeSql(type)}, and cannot safely take ${typeSql(value.type)}. Add a CAST.`;
      throw new MillraceError("INCOMPATIBLE_DATA_FOR_TABLE.CANNOT_SAFELY_CAST", message);
    },
  }),
  // Spaces past the limit are dropped, and anything else there is an error.
  scalar({
    name: "store_in_varchar",
    internal: true,
    parameters: [T.string, T.int, T.string],
    returns: T.string,
    sql: ([text, limit, name]) => {
      const tooLong = raise(
        T.string,
        "EXCEED_LIMIT_LENGTH",
        "The column `",
        { sql: name },
        "` holds at most ",
        { sql: limit },
        " characters. Shorten the value.",
      );
      return `CASE WHEN length(rtrim(${text}, ' ')) > ${limit} THEN ${tooLong} ELSE left(${text}, ${limit}) END`;
    },
  }),
];
