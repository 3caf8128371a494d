import { quoteString } from "../../../dialect/quote.js";
import { MillraceError } from "../../../errors/millrace-error.js";
import { containsType, type DataType, isNested, T, typeSql } from "../../../plan/data-type.js";
import { inferJsonType, settleJsonType } from "../../../plan/json-inference.js";
import { isBlankJson, parseJson } from "../../../plan/json-text.js";
import { typeText } from "../../../sql/print.js";
import { type Call, type FunctionDefinition, type SqlCall, scalar } from "../../definition.js";
import { ANY, constant } from "../../parameters.js";
import { scripted } from "../../scripted.js";
import { nullsAsStrings, ONLY_STRING } from "../../strings/text-sql.js";
import { labelOfFirst, OPTIONS, optionsOf, SCHEMA, sampleOf, schemaOf } from "../arguments.js";
import { datetimeReader } from "../field-values.js";
import { MALFORMED_RECORD, malformedPolicy } from "../malformed.js";
import { extractingFunctions } from "./extract.js";
import { JSON_OPTIONS } from "./options.js";
import { carefulJsonReader } from "./read-careful.js";
import { nativeJsonReading } from "./read-native.js";
import { JsonWriter } from "./write.js";

function checkNested(name: string, type: DataType): void {
  if (isNested(type)) return;
  throw new MillraceError(
    "DATATYPE_MISMATCH.INVALID_JSON_SCHEMA",
    `\`${name}\` needs a struct, an array or a map, not ${typeSql(type)}.`,
  );
}

function readType(call: Call): DataType {
  const type = schemaOf(call);
  malformedPolicy(call.name, type, optionsOf(call, 2, JSON_OPTIONS));
  checkNested(call.name, type);
  if (!containsType(type, (part) => part.kind === "map" && part.key.kind !== "string")) return type;
  throw new MillraceError(
    "DATATYPE_MISMATCH.INVALID_JSON_MAP_KEY_TYPE",
    `The keys of JSON are strings, but ${typeSql(type)} has a map with others.`,
  );
}

function fromJson([text]: readonly string[], call: SqlCall): string {
  const { type } = call;
  const options = optionsOf(call, 2, JSON_OPTIONS);
  const policy = malformedPolicy(call.name, type, options);
  const key = `from_json ${JSON.stringify([type, { ...options, likelyKeys: "" }, call.settings.timeZone])}`;
  const careful = scripted(call, key, [[text, T.string]], type, carefulJsonReader(type, options, policy, call));
  const native = nativeJsonReading(text, type, options, policy, call);
  return native
    ? `CASE WHEN ${native.applies} THEN ${native.value} WHEN ${text} IS NOT NULL THEN ${careful} END`
    : careful;
}

function schemaOfJson(call: Call): DataType {
  const [sample, options] = [sampleOf(call), optionsOf(call, 1, JSON_OPTIONS)];
  const json = isBlankJson(sample, options) ? null : parseJson(sample, options);
  if (json === undefined)
    throw new MillraceError(MALFORMED_RECORD, `\`schema_of_json\` needs valid JSON, but got: ${sample}`);
  const readTimestamp = datetimeReader(T.timestamp, options, call);
  const isTimestamp = options.inferTimestamp ? (text: string): boolean => readTimestamp(text) !== undefined : undefined;
  const type = inferJsonType(json, { ...options, isTimestamp });
  const settled = settleJsonType(type, options.dropFieldIfAllNull);
  if (settled) return settled;
  if (type.kind === "array" && type.element.kind === "struct") return T.array(T.struct([]));
  return type.kind === "struct" ? T.struct([]) : T.string;
}

export const jsonFunctions: readonly FunctionDefinition[] = [
  ...extractingFunctions,
  scalar({
    name: "from_json",
    parameters: [ONLY_STRING, SCHEMA, OPTIONS],
    coerce: nullsAsStrings,
    returns: readType,
    nullable: true,
    label: (args, call) => (schemaOf(call).kind === "map" ? "entries" : labelOfFirst(args, call)),
    sql: fromJson,
  }),
  scalar({
    name: "to_json",
    parameters: [ANY, OPTIONS],
    returns: (call) => {
      optionsOf(call, 1, JSON_OPTIONS);
      if (call.types[0].kind !== "void") checkNested(call.name, call.types[0]);
      return T.string;
    },
    nullable: true,
    label: labelOfFirst,
    sql: ([value], call) => new JsonWriter(optionsOf(call, 1, JSON_OPTIONS), call).sql(value, call.types[0]),
  }),
  scalar({
    name: "schema_of_json",
    parameters: [constant(ONLY_STRING), OPTIONS],
    coerce: nullsAsStrings,
    returns: T.string,
    nullable: false,
    label: labelOfFirst,
    sql: (_, call) => quoteString(typeText(schemaOfJson(call))),
  }),
];
