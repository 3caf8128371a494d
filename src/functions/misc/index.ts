import os from "node:os";
import { stored } from "../../dialect/numbers.js";
import { quoteString } from "../../dialect/quote.js";
import { raise } from "../../dialect/raise.js";
import { CATALOG_NAME } from "../../plan/command.js";
import { simpleString, T } from "../../plan/data-type.js";
import type { Settings } from "../../plan/settings.js";
import { SPARK_VERSION } from "../../plan/spark-version.js";
import { type FunctionDefinition, macro, scalar } from "../definition.js";
import { ANY, optional, typeClass } from "../parameters.js";
import { cipherFunctions } from "./ciphers.js";

const BITMAP_BITS = 32768;
/** The version of Spark whose answers Millrace gives, and in place of a revision, its own name. */
const VERSION = `${SPARK_VERSION} millrace`;

function fixedText(
  name: string,
  text: (settings: Settings) => string,
  aliases?: readonly string[],
): FunctionDefinition {
  return macro({ name, aliases, parameters: [], expand: (_, build) => build.literal(text(build.settings), T.string) });
}

function userName(): string {
  try {
    return os.userInfo().username;
  } catch {
    // A container may run under a user id that has no name.
    return String(process.getuid?.());
  }
}

export const miscFunctions: readonly FunctionDefinition[] = [
  ...cipherFunctions,
  fixedText("version", () => VERSION),
  fixedText("current_catalog", () => CATALOG_NAME),
  {
    ...fixedText("current_schema", ({ currentDatabase }) => currentDatabase, ["current_database"]),
    label: () => "current_schema()",
  },
  fixedText(
    "current_path",
    ({ currentDatabase }) => `system.builtin,system.session,${CATALOG_NAME}.${currentDatabase}`,
  ),
  fixedText("current_user", userName, ["user", "session_user"]),
  scalar({
    name: "typeof",
    parameters: [ANY],
    returns: T.string,
    nullable: false,
    sql: (_, { types }) => quoteString(simpleString(types[0])),
  }),
  scalar({
    name: "raise_error",
    parameters: [T.string],
    returns: T.void,
    nullable: true,
    label: ([message]) => `raise_error(USER_RAISED_EXCEPTION, map(errorMessage, ${message}))`,
    sql: ([message]) => raise(T.void, "USER_RAISED_EXCEPTION", { sql: `coalesce(${message}, 'null')` }),
  }),
  macro({
    name: "assert_true",
    parameters: [ANY, optional(T.string)],
    coerce: ([test, message], build) => [test, message ?? build.literal(`'${test.label}' is not true!`, T.string)],
    expand: ([test, message], build) =>
      build.call("if", test, build.literal(null, T.void), build.call("raise_error", message)),
  }),
  scalar({
    name: "bitmap_bit_position",
    parameters: [T.bigint],
    returns: T.bigint,
    sql: ([n]) => `CASE WHEN ${n} > 0 THEN (${n} - 1) % ${BITMAP_BITS} ELSE -(${n} % ${BITMAP_BITS}) END`,
  }),
  scalar({
    name: "bitmap_bucket_number",
    parameters: [T.bigint],
    returns: T.bigint,
    sql: ([n]) => `CASE WHEN ${n} > 0 THEN 1 + (${n} - 1) // ${BITMAP_BITS} ELSE ${n} // ${BITMAP_BITS} END`,
  }),
  scalar({
    name: "bitmap_count",
    parameters: [typeClass("BINARY", ({ kind }) => kind === "binary")],
    returns: T.bigint,
    sql: ([bytes]) =>
      `CASE WHEN octet_length(${bytes}) = 0 THEN 0 ELSE ${stored(`bit_count(CAST(${bytes} AS BIT))`, T.bigint)} END`,
  }),
];
