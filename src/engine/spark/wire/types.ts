import { internalError, unsupported } from "../../../errors/millrace-error.js";
import { type DataType, type Field, field, T } from "../../../plan/data-type.js";
import { jsonOf } from "../../../plan/type-json.js";
import type { TypeMessage } from "./messages.js";

const YEAR_MONTH = ["year", "month"] as const;
const DAY_TIME = ["day", "hour", "minute", "second"] as const;

function typeOf(message: TypeMessage): DataType {
  const { decimal, yearMonth, dayTime, array, map, struct, userDefined } = message;
  if (decimal) return T.decimal(decimal.precision ?? 10, decimal.scale ?? 0);
  if (yearMonth) return T.yearMonth(YEAR_MONTH[yearMonth.start ?? 0], YEAR_MONTH[yearMonth.end ?? 1]);
  if (dayTime) return T.dayTime(DAY_TIME[dayTime.start ?? 0], DAY_TIME[dayTime.end ?? 3]);
  if (array) return T.array(typeOf(array.element), array.containsNull ?? false);
  if (map) return T.map(typeOf(map.key), typeOf(map.value), map.valueContainsNull ?? false);
  if (struct) return T.struct(fieldsOf(message));
  if (userDefined) return typeOf(userDefined.stored);
  const [kind = "unknown"] = Object.keys(message);
  if (kind === "char" || kind === "varchar") return T.string;
  for (const type of Object.values(T)) if (typeof type === "object" && type.kind === kind) return type;
  throw unsupported(`a result with a column of Spark's ${kind.toUpperCase()} type`, "Cast it to STRING in the query.");
}

/** The columns of a schema that the server sent. */
export function fieldsOf(schema: TypeMessage | undefined): Field[] {
  if (!schema?.struct) throw internalError("Spark sent no schema.");
  return schema.struct.fields.map(({ name = "", type, nullable = false }) => field(name, typeOf(type), nullable));
}

/** A schema as the server takes it. Unlike DDL, this keeps what may be null at every depth. */
export function schemaText(schema: readonly Field[]): string {
  return JSON.stringify(jsonOf(T.struct(schema)));
}
