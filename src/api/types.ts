import * as plan from "../plan/data-type.js";
import { T } from "../plan/data-type.js";
import { jsonOf, typeFromJson, typeName } from "../plan/type-json.js";
import { intervalType } from "../sql/interval-text.js";
import { parseDataType, parseSchema } from "../sql/parse.js";
import { callError, checkText, wrongArgument } from "./arguments.js";
import { treeText } from "./type-text.js";

/** A column's type. */
export abstract class DataType {
  /** @internal */
  abstract get type(): plan.DataType;

  /** A type such as `array<int>`, or a schema such as `a int, b string`. */
  static fromDDL(ddl: string): DataType {
    return publicType(typeOrSchema(ddl));
  }

  simpleString(): string {
    return plan.simpleString(this.type);
  }

  typeName(): string {
    return this.type.kind === "decimal" ? "decimal" : typeName(this.type);
  }

  jsonValue(): unknown {
    return jsonOf(this.type);
  }

  json(): string {
    return JSON.stringify(this.jsonValue());
  }

  toString(): string {
    return this.simpleString();
  }
}

/** A type with no parameters. `Name` is its name in SQL. */
export interface AtomicType<Name extends string> extends DataType {
  /** @internal */
  readonly type: plan.DataType;
  simpleString(): Name;
}

function atomic<Name extends plan.PlainKind>(kind: Name): new () => AtomicType<Name> {
  return class extends DataType {
    get type(): plan.DataType {
      return { kind };
    }

    override simpleString(): Name {
      return kind;
    }
  };
}

export class NullType extends atomic("void") {}
export class BooleanType extends atomic("boolean") {}
export class ByteType extends atomic("tinyint") {}
export class ShortType extends atomic("smallint") {}
export class IntegerType extends atomic("int") {}
export class LongType extends atomic("bigint") {}
export class FloatType extends atomic("float") {}
export class DoubleType extends atomic("double") {}
export class StringType extends atomic("string") {}
export class BinaryType extends atomic("binary") {}
export class GeometryType extends atomic("geometry") {}
export class DateType extends atomic("date") {}
export class TimestampType extends atomic("timestamp") {}
export class TimestampNTZType extends atomic("timestamp_ntz") {}
export class CalendarIntervalType extends atomic("interval") {}

export class DecimalType extends DataType {
  readonly precision: number;
  readonly scale: number;

  constructor(precision = 10, scale = 0) {
    super();
    const whole = Number.isInteger(precision) && Number.isInteger(scale);
    if (!whole || precision < 1 || precision > plan.MAX_DECIMAL_PRECISION || scale < 0 || scale > precision) {
      const wanted = `1 to ${plan.MAX_DECIMAL_PRECISION} digits and a scale within them`;
      throw wrongArgument("A decimal's size", wanted, [precision, scale]);
    }
    this.precision = precision;
    this.scale = scale;
  }

  /** @internal */
  get type(): plan.DataType {
    return T.decimal(this.precision, this.scale);
  }
}

const YEAR_MONTH: readonly string[] = ["year", "month"];
const DAY_TIME: readonly string[] = ["day", "hour", "minute", "second"];

export abstract class AnsiIntervalType extends DataType {
  readonly startField: number;
  readonly endField: number;
  readonly #type: plan.DataType;

  protected constructor(fields: readonly string[], startField?: number, endField = startField) {
    super();
    this.startField = startField ?? 0;
    this.endField = endField ?? fields.length - 1;
    const type = intervalType(fields[this.startField] ?? "", fields[this.endField] ?? "");
    if (!type) throw callError("INVALID_INTERVAL_CASTING", `No interval runs from field ${startField} to ${endField}.`);
    this.#type = type;
  }

  /** @internal */
  get type(): plan.DataType {
    return this.#type;
  }
}

export class YearMonthIntervalType extends AnsiIntervalType {
  static readonly YEAR = 0;
  static readonly MONTH = 1;

  constructor(startField?: number, endField?: number) {
    super(YEAR_MONTH, startField, endField);
  }
}

export class DayTimeIntervalType extends AnsiIntervalType {
  static readonly DAY = 0;
  static readonly HOUR = 1;
  static readonly MINUTE = 2;
  static readonly SECOND = 3;

  constructor(startField?: number, endField?: number) {
    super(DAY_TIME, startField, endField);
  }
}

export class ArrayType extends DataType {
  readonly elementType: DataType;
  readonly containsNull: boolean;

  constructor(elementType: DataType | string, containsNull = true) {
    super();
    this.elementType = asDataType(elementType);
    this.containsNull = containsNull;
  }

  /** @internal */
  get type(): plan.DataType {
    return T.array(this.elementType.type, this.containsNull);
  }
}

export class MapType extends DataType {
  readonly keyType: DataType;
  readonly valueType: DataType;
  readonly valueContainsNull: boolean;

  constructor(keyType: DataType | string, valueType: DataType | string, valueContainsNull = true) {
    super();
    this.keyType = asDataType(keyType);
    this.valueType = asDataType(valueType);
    this.valueContainsNull = valueContainsNull;
  }

  /** @internal */
  get type(): plan.DataType {
    return T.map(this.keyType.type, this.valueType.type, this.valueContainsNull);
  }
}

export class StructField {
  readonly name: string;
  readonly dataType: DataType;
  readonly nullable: boolean;

  constructor(name: string, dataType: DataType | string, nullable = true) {
    this.name = checkText("A field's name", name);
    this.dataType = asDataType(dataType);
    this.nullable = nullable;
  }

  simpleString(): string {
    return `${this.name}:${this.dataType.simpleString()}`;
  }
}

/** A schema, or the type of a nested row. */
export class StructType extends DataType {
  readonly fields: StructField[];

  constructor(fields: readonly StructField[] = []) {
    super();
    if (!Array.isArray(fields) || !fields.every((member) => member instanceof StructField)) {
      throw wrongArgument("A StructType's fields", "an array of StructField", fields);
    }
    this.fields = [...fields];
  }

  /** The schema whose `jsonValue()` this is. */
  static fromJson(json: unknown): StructType {
    const type = typeFromJson(json);
    if (type?.kind !== "struct") throw wrongArgument("The JSON", "a parsed schema in Spark's form", json);
    return publicSchema(type.fields);
  }

  /** Adds a field to this schema, and returns it. */
  add(field: StructField): this;
  add(name: string, dataType: DataType | string, nullable?: boolean): this;
  add(field: StructField | string, dataType?: DataType | string, nullable = true): this {
    this.fields.push(field instanceof StructField ? field : new StructField(field, dataType as DataType, nullable));
    return this;
  }

  fieldNames(): string[] {
    return this.fields.map(({ name }) => name);
  }

  /** The text that `printSchema` prints, down to `maxDepth` levels. */
  treeString(maxDepth = 0): string {
    return treeText(this.type.fields, maxDepth > 0 ? maxDepth : Number.POSITIVE_INFINITY);
  }

  [Symbol.iterator](): Iterator<StructField> {
    return this.fields.values();
  }

  /** @internal */
  get type(): plan.TypeOf<"struct"> {
    return T.struct(this.fields.map(({ name, dataType, nullable }) => plan.field(name, dataType.type, nullable)));
  }
}

const ATOMIC_CLASSES: Readonly<Record<plan.PlainKind, new () => DataType>> = {
  void: NullType,
  boolean: BooleanType,
  tinyint: ByteType,
  smallint: ShortType,
  int: IntegerType,
  bigint: LongType,
  float: FloatType,
  double: DoubleType,
  string: StringType,
  binary: BinaryType,
  geometry: GeometryType,
  date: DateType,
  timestamp: TimestampType,
  timestamp_ntz: TimestampNTZType,
  interval: CalendarIntervalType,
};

function publicType(type: plan.DataType): DataType {
  switch (type.kind) {
    case "decimal":
      return new DecimalType(type.precision, type.scale);
    case "yearMonth":
      return new YearMonthIntervalType(YEAR_MONTH.indexOf(type.start), YEAR_MONTH.indexOf(type.end));
    case "dayTime":
      return new DayTimeIntervalType(DAY_TIME.indexOf(type.start), DAY_TIME.indexOf(type.end));
    case "array":
      return new ArrayType(publicType(type.element), type.containsNull);
    case "map":
      return new MapType(publicType(type.key), publicType(type.value), type.valueContainsNull);
    case "struct":
      return publicSchema(type.fields);
    default:
      return new ATOMIC_CLASSES[type.kind]();
  }
}

/** @internal */
export function publicSchema(fields: readonly plan.Field[]): StructType {
  return new StructType(fields.map(({ name, type, nullable }) => new StructField(name, publicType(type), nullable)));
}

function asDataType(type: unknown): DataType {
  if (type instanceof DataType) return type;
  if (typeof type === "string") return DataType.fromDDL(type);
  throw wrongArgument("A type", 'text such as "int" or an instance such as new IntegerType()', type);
}

function typeOrSchema(ddl: string): plan.DataType {
  try {
    return parseDataType(ddl);
  } catch (error) {
    // Only text that begins with a name and a type can be a schema; for any other, the type's error says more.
    if (!/^\s*(`.*`|[^\s<(]+)(\s+|\s*:\s*)\w/s.test(ddl)) throw error;
    return T.struct(parseSchema(ddl));
  }
}
