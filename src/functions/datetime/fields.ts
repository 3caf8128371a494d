/** The fields of dates, time stamps and intervals. */

import { storageType } from "../../dialect/storage.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { FIELD_SIZE } from "../../plan/calendar.js";
import { type DataType, T, typeSql } from "../../plan/data-type.js";
import { INTERVAL_FIELDS, type IntervalField } from "../../plan/interval-format.js";
import type { Resolved } from "../../plan/resolved-expression.js";
import { isAnsiInterval } from "../coercion/kinds.js";
import { type Builder, type FunctionDefinition, macro, type SqlCall, scalar } from "../definition.js";
import { ANY, constant } from "../parameters.js";
import { calendarPartSql } from "./shifts.js";
import { toLocalSql, zoneFor } from "./time-sql.js";
import { ANY_TIMESTAMP, isInterval } from "./types.js";

const SECONDS = T.decimal(8, 6);

/** The function behind each field of `extract`, and the field's spellings. */
const FIELD_NAMES = Object.entries({
  year: "year y years yr yrs",
  year_of_week: "yearofweek",
  quarter: "quarter qtr",
  month: "month mon mons months",
  weekofyear: "week w weeks",
  day: "day d days",
  dayofweek: "dayofweek dow",
  iso_day_of_week: "dayofweek_iso dow_iso",
  dayofyear: "doy",
  hour: "hour h hours hr hrs",
  minute: "minute m min mins minutes",
  second: "second s sec seconds secs",
});

function secondsSql(micros: string): string {
  return `CAST(CAST(${micros} AS DECIMAL(8,0)) * 0.000001 AS ${storageType(SECONDS)})`;
}

function dateField(name: string, sql: (date: string) => string): FunctionDefinition {
  return scalar({ name, parameters: [T.date], returns: T.int, sql: ([date]) => `CAST(${sql(date)} AS INTEGER)` });
}

function timeField(name: string, type: DataType, sql: (local: string) => string): FunctionDefinition {
  return scalar({
    name,
    parameters: [ANY_TIMESTAMP],
    returns: type,
    sql: ([timestamp], call) => sql(toLocalSql(timestamp, zoneFor(call.types[0], call))),
  });
}

function intervalFieldSql([interval]: readonly string[], call: SqlCall): string {
  const field = call.constant(1) as IntervalField;
  const isCalendar = call.types[0].kind === "interval";
  const inMonths = field === "year" || field === "month";
  const amount = isCalendar ? calendarPartSql(interval, inMonths ? "months" : "micros", call) : interval;
  const isLargest = field === "year" || field === "day";
  const rest = isLargest ? amount : `${amount} % ${FIELD_SIZE[INTERVAL_FIELDS[INTERVAL_FIELDS.indexOf(field) - 1]]}`;
  if (field === "second") return secondsSql(rest);
  const days = isCalendar && field === "day" ? ` + ${calendarPartSql(interval, "days", call)}` : "";
  return `CAST(${rest} // ${FIELD_SIZE[field]}${days} AS ${storageType(call.type)})`;
}

function intervalHas(type: DataType, name: string): boolean {
  const position = (field: string): number => INTERVAL_FIELDS.indexOf(field as IntervalField);
  if (!isAnsiInterval(type)) return position(name) >= 0;
  return position(name) >= position(type.start) && position(name) <= position(type.end);
}

function extract([field, source]: readonly Resolved[], build: Builder): Resolved {
  const spelled = field.kind === "literal" ? field.value : null;
  if (spelled === null) return build.literal(null, T.double);
  const [name] =
    FIELD_NAMES.find(([, spellings]) => spellings.split(" ").includes(String(spelled).toLowerCase())) ?? [];
  if (name && !isInterval(source.type)) return build.call(name === "second" ? "second_with_fraction" : name, source);
  if (name && intervalHas(source.type, name))
    return build.call("interval_field", source, build.literal(name, T.string));
  const known = FIELD_NAMES.filter(([each]) => !isInterval(source.type) || intervalHas(source.type, each));
  const choices = known.map(([, spellings]) => spellings.split(" ")[0]).join(", ");
  throw new MillraceError(
    "INVALID_EXTRACT_FIELD",
    `${typeSql(source.type)} has no field \`${spelled}\`. Its fields are ${choices}.`,
  );
}

export const fieldFunctions: readonly FunctionDefinition[] = [
  ...["year", "quarter", "month", "day", "dayofmonth", "dayofyear", "weekofyear"].map((name) =>
    dateField(name, (date) => `${name}(${date})`),
  ),
  dateField("dayofweek", (date) => `dayofweek(${date}) + 1`),
  dateField("weekday", (date) => `isodow(${date}) - 1`),
  { ...dateField("iso_day_of_week", (date) => `isodow(${date})`), internal: true },
  { ...dateField("year_of_week", (date) => `isoyear(${date})`), internal: true },
  ...["dayname", "monthname"].map((name) =>
    scalar({ name, parameters: [T.date], returns: T.string, sql: ([date]) => `left(${name}(${date}), 3)` }),
  ),
  ...["hour", "minute", "second"].map((name) =>
    timeField(name, T.int, (local) => `CAST(${name}(${local}) AS INTEGER)`),
  ),
  { ...timeField("second_with_fraction", SECONDS, (local) => secondsSql(`microsecond(${local})`)), internal: true },
  scalar({
    name: "interval_field",
    internal: true,
    parameters: [ANY, constant(T.string)],
    returns: (call) => ({ year: T.int, day: T.int, second: SECONDS })[call.constant(1) as string] ?? T.tinyint,
    sql: intervalFieldSql,
  }),
  macro({
    name: "extract",
    parameters: [constant(T.string), ANY],
    label: ([field, source]) => `extract(${field} FROM ${source})`,
    expand: extract,
  }),
  macro({
    name: "date_part",
    aliases: ["datepart"],
    label: (labels, { name }) => `${name}(${labels.join(name === "datepart" ? " FROM " : ", ")})`,
    parameters: [constant(T.string), ANY],
    expand: extract,
  }),
];
