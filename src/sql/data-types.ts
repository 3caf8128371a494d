import { suggest } from "../errors/suggest.js";
import { type DataType, type Field, field, MAX_DECIMAL_PRECISION, T } from "../plan/data-type.js";
import type { Cursor } from "./cursor.js";
import { intervalType } from "./interval-text.js";
import { words } from "./keywords.js";
import { atName, plainName } from "./names.js";
import type { Token } from "./tokenizer.js";

const PLAIN_TYPES: Readonly<Record<string, DataType>> = {
  VOID: T.void,
  BOOLEAN: T.boolean,
  TINYINT: T.tinyint,
  BYTE: T.tinyint,
  SMALLINT: T.smallint,
  SHORT: T.smallint,
  INT: T.int,
  INTEGER: T.int,
  BIGINT: T.bigint,
  LONG: T.bigint,
  FLOAT: T.float,
  REAL: T.float,
  DOUBLE: T.double,
  STRING: T.string,
  BINARY: T.binary,
  GEOMETRY: T.geometry,
  DATE: T.date,
  TIMESTAMP: T.timestamp,
  TIMESTAMP_LTZ: T.timestamp,
  TIMESTAMP_NTZ: T.timestampNtz,
};

const DECIMAL_NAMES = words("DECIMAL DEC NUMERIC");
export const SIZED_STRING_NAMES = words("CHAR CHARACTER VARCHAR");
const REFUSED_TYPES = words("TIME VARIANT GEOGRAPHY");
const INTERVAL_FIELDS = ["YEAR", "MONTH", "DAY", "HOUR", "MINUTE", "SECOND"] as const;

export function dataType(cursor: Cursor): DataType {
  const first = cursor.peek();
  if (!atName(cursor)) throw cursor.unexpected("a data type");
  const { key } = cursor.next();
  if (key === "ARRAY" || key === "MAP" || key === "STRUCT") return cursor.nested(() => nestedType(cursor, key, first));
  if (key === "INTERVAL") return intervalFields(cursor, first);
  if (REFUSED_TYPES.has(key)) throw cursor.refuse(`the ${key} type`, undefined, first);
  const sizes = cursor.at("(") ? cursor.tuple(() => wholeNumber(cursor)) : [];
  if (cursor.at("COLLATE")) throw cursor.refuse("collations");
  if (key === "TIMESTAMP" && cursor.accept("WITHOUT", "TIME", "ZONE")) return T.timestampNtz;
  if (key === "TIMESTAMP") cursor.accept("WITH", "LOCAL", "TIME", "ZONE");
  if (PLAIN_TYPES[key] && sizes.length === 0) return PLAIN_TYPES[key];
  if (DECIMAL_NAMES.has(key) && sizes.length <= 2) return decimalType(cursor, sizes[0] ?? 10, sizes[1] ?? 0, first);
  if (SIZED_STRING_NAMES.has(key)) {
    if (sizes.length === 1) return T.string;
    throw cursor.error("DATATYPE_MISSING_SIZE", `${key} needs a length, as in ${key}(10). Or use STRING.`, first);
  }
  const advice = suggest(first.value, [...Object.keys(PLAIN_TYPES), "DECIMAL", "VARCHAR"]);
  throw cursor.error("UNSUPPORTED_DATATYPE", `There is no data type ${cursor.textFrom(first)}.${advice}`, first);
}

export function wholeNumber(cursor: Cursor): number {
  const token = cursor.peek();
  if (token.kind !== "number" || !/^\d+$/.test(token.value)) throw cursor.unexpected("a whole number");
  return Number(cursor.next().value);
}

export function decimalType(cursor: Cursor, precision: number, scale: number, first: Token): DataType {
  if (precision > MAX_DECIMAL_PRECISION) {
    const message = `A decimal holds at most ${MAX_DECIMAL_PRECISION} digits, not ${precision}. Use DOUBLE for more.`;
    throw cursor.error("DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION", message, first);
  }
  if (precision === 0) throw cursor.refuse("a decimal with no digits", undefined, first);
  if (scale <= precision) return T.decimal(precision, scale);
  const message = `A decimal's scale (${scale}) cannot be greater than its precision (${precision}).`;
  throw cursor.error("DECIMAL_SCALE_EXCEEDS_PRECISION", message, first);
}

function intervalFields(cursor: Cursor, first: Token): DataType {
  const start = cursor.acceptOneOf(...INTERVAL_FIELDS);
  if (!start) return T.interval;
  if (!cursor.accept("TO")) return intervalType(start, start) ?? T.interval;
  const end = cursor.expectOneOf(...INTERVAL_FIELDS);
  const type = start === end ? undefined : intervalType(start, end);
  if (type) return type;
  const message = `There is no interval type from ${start} to ${end}. Use YEAR TO MONTH, or a part of DAY TO SECOND.`;
  throw cursor.error("PARSE_SYNTAX_ERROR", message, first);
}

const NESTED_EXAMPLES = { ARRAY: "ARRAY<INT>", MAP: "MAP<STRING, INT>", STRUCT: "STRUCT<name: STRING>" };

function nestedType(cursor: Cursor, key: keyof typeof NESTED_EXAMPLES, first: Token): DataType {
  if (key === "STRUCT" && (cursor.accept("<>") || cursor.accept("<", ">"))) return T.struct([]);
  if (!cursor.accept("<")) {
    const message = `${key} needs the types inside it, as in ${NESTED_EXAMPLES[key]}.`;
    throw cursor.error(`INCOMPLETE_TYPE_DEFINITION.${key}`, message, first);
  }
  let type: DataType;
  if (key === "STRUCT") type = T.struct(cursor.list(() => namedField(cursor, true)));
  else if (key === "ARRAY") type = T.array(dataType(cursor));
  else {
    const keyType = dataType(cursor);
    cursor.expect(",");
    type = T.map(keyType, dataType(cursor));
  }
  cursor.expect(">");
  return type;
}

/** `name type [NOT NULL] [COMMENT '…']`. Inside STRUCT a colon may follow the name. */
export function namedField(cursor: Cursor, inStruct = false): Field {
  const name = plainName(cursor);
  if (inStruct) cursor.accept(":");
  const type = dataType(cursor);
  const nullable = !cursor.accept("NOT", "NULL");
  if (cursor.at("COMMENT") && cursor.peek(1).kind === "string") {
    cursor.next();
    cursor.next();
  }
  return field(name, type, nullable);
}
