import { type Field, field, type DataType as PlanType, T } from "../plan/data-type.js";
import { parseSchema } from "../sql/parse.js";
import { isPlainObject, wrongArgument } from "./arguments.js";
import { DataType, StructType } from "./types.js";

/** A type by its name in SQL, by its class, or as an object of fields. */
export type TypeLike = string | DataType | SchemaObject;

/** Columns by name, as in `{ id: "int", address: { city: "string" } }`. */
export interface SchemaObject {
  readonly [name: string]: TypeLike;
}

export type Schema = string | StructType | SchemaObject;

/** @internal */
export function toFields(schema: string | StructType | object): Field[] {
  if (typeof schema === "string") return parseSchema(schema);
  if (schema instanceof StructType) return [...schema.type.fields];
  if (isPlainObject(schema)) return Object.entries(schema).map(([name, type]) => field(name, toType(type)));
  throw wrongArgument("A schema", 'text such as "id int", a StructType, or an object such as { id: "int" }', schema);
}

/** @internal */
export function toType(type: unknown): PlanType {
  if (typeof type === "string") return DataType.fromDDL(type).type;
  if (type instanceof DataType) return type.type;
  if (isPlainObject(type)) return T.struct(toFields(type));
  throw wrongArgument("A type", 'text such as "int" or an instance such as new IntegerType()', type);
}
