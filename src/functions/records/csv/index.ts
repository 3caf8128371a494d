import { literalSql } from "../../../dialect/literal.js";
import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { field, isNested, T, type TypeOf, typeSql } from "../../../plan/data-type.js";
import { typeText } from "../../../sql/print.js";
import { structType } from "../../collections/lists.js";
import { type Call, type FunctionDefinition, scalar } from "../../definition.js";
import { ANY, constant, rest } from "../../parameters.js";
import { nullsAsStrings, ONLY_STRING } from "../../strings/text-sql.js";
import { labelOfFirst, OPTIONS, SCHEMA, sampleOf, schemaOf } from "../arguments.js";
import { malformedPolicy } from "../malformed.js";
import { csvOptions } from "./options.js";
import { fromCsvSql, inferFieldType } from "./read.js";
import { splitRecord } from "./split-record.js";
import { fileFieldsSql, toCsvSql } from "./write.js";

function readType(call: Call): TypeOf<"struct"> {
  const type = schemaOf(call);
  if (type.kind !== "struct") {
    throw new MillraceError(
      "INVALID_SCHEMA.NON_STRUCT_TYPE",
      `The schema of \`from_csv\` must be a list of columns, not ${typeSql(type)}.`,
    );
  }
  malformedPolicy(call.name, type, csvOptions(call, 2));
  const nested = type.fields.find((member) => isNested(member.type));
  if (!nested) return type;
  throw new MillraceError(
    "UNSUPPORTED_DATATYPE",
    `CSV cannot hold \`${nested.name}\`, which is ${typeSql(nested.type)}. Read it as STRING.`,
  );
}

export const csvFunctions: readonly FunctionDefinition[] = [
  scalar({
    name: "from_csv",
    parameters: [ONLY_STRING, SCHEMA, OPTIONS],
    coerce: nullsAsStrings,
    returns: readType,
    label: labelOfFirst,
    sql: ([text], call) => {
      const options = csvOptions(call, 2);
      return fromCsvSql(text, structType(call.type), options, malformedPolicy(call.name, call.type, options), call);
    },
  }),
  scalar({
    name: "to_csv",
    parameters: [ANY, OPTIONS],
    returns: (call) => {
      csvOptions(call, 1);
      const [type] = call.types;
      if (type.kind === "struct" || type.kind === "void") return T.string;
      throw new MillraceError(
        "DATATYPE_MISMATCH.UNSUPPORTED_INPUT_TYPE",
        `\`to_csv\` needs a struct, not ${typeSql(type)}.`,
      );
    },
    nullable: true,
    label: labelOfFirst,
    sql: ([value], call) => {
      const [type] = call.types;
      return type.kind === "struct" ? toCsvSql(value, type, csvOptions(call, 1), call) : literalSql(null, T.string);
    },
  }),
  scalar({
    name: "csv_fields",
    internal: true,
    parameters: [constant(T.string), rest(ANY)],
    returns: T.string,
    nullable: false,
    sql: ([, ...values], call) => fileFieldsSql(values, call.types.slice(1), String(call.constant(0)), call),
  }),
  scalar({
    name: "schema_of_csv",
    parameters: [constant(ONLY_STRING), OPTIONS],
    coerce: nullsAsStrings,
    returns: T.string,
    nullable: false,
    label: labelOfFirst,
    sql: (_, call) => {
      const [sample, options] = [sampleOf(call), csvOptions(call, 1)];
      if (sample === "")
        throw new MillraceError("UNABLE_TO_INFER_SCHEMA", "`schema_of_csv` needs a sample record that is not empty.");
      const fields = splitRecord(sample, options).map((text, index) =>
        field(`_c${index}`, inferFieldType(text, options, call)),
      );
      return quoteString(typeText(T.struct(fields)));
    },
  }),
];
