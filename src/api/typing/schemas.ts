/** Reads schemas at compile time. Whatever it cannot read becomes `unknown` or `Row`, never a wrong type. */
import type { Geometry } from "../../plan/geometry/shape.js";
import type { AtomicType, DataType } from "../types.js";
import type { Row } from "../values/to-javascript.js";

/**
 * A program whose sessions set `bigint` or `timestamps` tells the compiler here:
 * `declare module "millrace" { interface ValueTypes { bigint: bigint; timestamp: string } }`.
 */
export interface ValueTypes {
  readonly boolean: boolean;
}

type Declared<Name extends string, Default> = Name extends keyof ValueTypes ? ValueTypes[Name] : Default;

export type Long = Declared<"bigint", number>;
export type Timestamp = Declared<"timestamp", Date>;

type NameAndValue<Name, Value> = [Name, Value];
type KnownNames<Shape> = string extends keyof Shape
  ? keyof { [Name in keyof Shape as string extends Name ? never : Name]: 0 }
  : keyof Shape;
type Pairs<Shape, Name> = Name extends keyof Shape ? NameAndValue<Name, Shape[Name]> : never;

/** An entry that stands for any name, if the shape is open to any. */
export type OpenEntry<Shape> = string extends keyof Shape ? [string, unknown] : never;

export type Entries<Shape> = Pairs<Shape, KnownNames<Shape>> | OpenEntry<Shape>;

/**
 * The same properties, worked out now. A mapped type would keep a link to the row before it, and after some fifty
 * steps the compiler would give up.
 */
export type Flat<Shape> = FromEntries<Entries<Shape>>;

type Space = " " | "\n" | "\t" | "\r";
type Trim<Text> = Text extends `${Space}${infer Rest}`
  ? Trim<Rest>
  : Text extends `${infer Rest}${Space}`
    ? Trim<Rest>
    : Text;

type Balanced<Text, Open extends string, Close extends string> = Text extends `${string}${Open}${infer After}`
  ? After extends `${infer Inside}${Close}${infer Rest}`
    ? Balanced<`${Inside}${Rest}`, Open, Close>
    : false
  : true;

type Whole<Text> = [Balanced<Text, "<", ">">, Balanced<Text, "(", ")">, Balanced<Text, "`", "`">][number];

/** The text before and after the first comma that is in no brackets. */
type Cut<Text, Before extends string = ""> = Text extends `${infer Head},${infer Rest}`
  ? false extends Whole<`${Before}${Head}`>
    ? Cut<Rest, `${Before}${Head},`>
    : [`${Before}${Head}`, Rest]
  : [`${Before}${Text & string}`];

type NumberName = "tinyint" | "byte" | "smallint" | "short" | "int" | "integer" | "float" | "real" | "double";
type SizedName = "decimal" | "dec" | "numeric" | "char" | "varchar";
type TextName =
  "string" | "date" | "timestamp_ntz" | `interval${"" | ` ${string}`}` | `${SizedName}${"" | `(${string})`}`;

type Atom<Name> = Name extends NumberName
  ? number
  : Name extends TextName
    ? string
    : Name extends "bigint" | "long"
      ? Long
      : Name extends "timestamp" | "timestamp_ltz"
        ? Timestamp
        : Name extends "boolean"
          ? ValueTypes["boolean"]
          : Name extends "binary"
            ? Uint8Array
            : Name extends "geometry"
              ? Geometry
              : unknown;

type Nested<Kind, Inside> = Kind extends "array"
  ? (TypeValue<Trim<Inside>> | null)[]
  : Kind extends "struct"
    ? Columns<Inside>
    : [Kind, Cut<Inside>] extends ["map", [infer Key, infer Value]]
      ? Map<TypeValue<Trim<Key>>, TypeValue<Trim<Value>> | null>
      : unknown;

type TypeValue<Text> = Text extends `${infer Kind}<${infer Inside}>`
  ? Nested<Lowercase<Trim<Kind> & string>, Inside>
  : Atom<Lowercase<Text & string>>;

type FieldValue<Text> = Text extends `${infer Type} ${"NOT NULL" | "not null"}`
  ? TypeValue<Trim<Type>>
  : TypeValue<Text> | null;

type FirstWord<Text, Separator extends string> = Text extends `${infer Word}${Separator}${string}` ? Word : Text;
type Bare<Text> = FirstWord<FirstWord<FirstWord<FirstWord<Text, " ">, ":">, "\t">, "\n">;
type AfterName<Text> = Trim<Text> extends `:${infer Type}` ? Trim<Type> : Trim<Text>;

type FieldOf<Text> = Text extends `\`${infer Name}\`${infer Rest}`
  ? [Rest extends `\`${string}` ? string : Name, FieldValue<AfterName<Rest>>]
  : Text extends `${Bare<Text> & string}${infer Rest}`
    ? [Bare<Text>, FieldValue<AfterName<Rest>>]
    : never;

/** Past this many columns a schema is left untyped, well short of the compiler's limit on recursion. */
type MostColumns = 300;

type FieldsOf<Text, Found = never, Count extends 0[] = []> = Count["length"] extends MostColumns
  ? [string, unknown]
  : Cut<Text> extends [infer First, infer Rest]
    ? FieldsOf<Rest, Found | FieldOf<Trim<First>>, [...Count, 0]>
    : Found | FieldOf<Trim<Text>>;

type Taker<Entry> = Entry extends [infer Name extends string, infer Value]
  ? (part: Record<Name, Value>) => void
  : never;

/** An object type from a union of `[name, value]`. Mapping the keys with `as` would cost the square of their number. */
export type FromEntries<All> = [Taker<All>] extends [(whole: infer Whole) => void]
  ? { [Name in keyof Whole]: Whole[Name] }
  : never;

// A quote starts a comment, which may hold anything.
type Columns<Text> = Text extends `${string}${"'" | '"'}${string}` ? Row : FromEntries<FieldsOf<Text>>;

/** Whether DDL is one type, such as `array<int>`, and not a list of columns. */
type IsOneType<Text> = Text extends `${infer Kind}<${string}>`
  ? Lowercase<Trim<Kind> & string> extends "array" | "map" | "struct"
    ? true
    : false
  : unknown extends Atom<Lowercase<Text & string>>
    ? false
    : Text extends `${string} ${string},${string}`
      ? false
      : true;

/** The JavaScript type of a value, other than null, of a type given as DDL, as a class or as an object. */
export type ValueOf<Type> = Type extends string
  ? string extends Type
    ? unknown
    : IsOneType<Trim<Type>> extends true
      ? TypeValue<Trim<Type>>
      : Columns<Type>
  : Type extends AtomicType<infer Name>
    ? Atom<Name>
    : Type extends DataType
      ? unknown
      : { -readonly [Name in keyof Type]: ValueOf<Type[Name]> | null };

/** The row of a DataFrame with this schema. A type that is no struct makes one column, `value`. */
export type RowOf<Schema> =
  unknown extends ValueOf<Schema>
    ? Row
    : ValueOf<Schema> extends infer Value
      ? [Value] extends [Row]
        ? Value
        : { value: Value | null }
      : never;
