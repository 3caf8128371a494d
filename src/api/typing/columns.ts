/** How a row's type passes through the operators. A name that the compiler cannot know opens the row to any name. */
import type { Column } from "../column.js";
import type { Row } from "../values/to-javascript.js";
import type { Entries, Flat, FromEntries, Long, OpenEntry, Timestamp } from "./schemas.js";

/**
 * A method that computes with its row's type takes that type from `this`, as `Self`, and not from its class. That keeps
 * the class covariant, so a typed DataFrame is also a plain one, at no cost to the compiler.
 */
export interface Typed<R> {
  readonly "~row"?: R;
}

/** The value of `F.col(name)`: whatever that column holds in the DataFrame where it is used. */
export type InputColumn<Name extends string> = {
  // This is no interface, because a user's own declarations cannot name it and must be able to spell it out.
  readonly inputColumn: Name;
};

/** A star, or a dotted or quoted name. These are not checked. */
type Path = "*" | `${string}.${string}` | `\`${string}\``;

type NameIn<R> = (keyof R & string) | Path;

/** The argument itself if its names are columns of `R`. Otherwise the valid names, which the compiler then lists. */
export type Checked<R, Given> = Given extends string
  ? string extends Given
    ? Given
    : Given extends NameIn<R>
      ? Given
      : keyof R & string
  : Given extends readonly unknown[]
    ? CheckedList<R, Given>
    : Given;

export type CheckedList<R, List> = { readonly [Index in keyof List]: Checked<R, List[Index]> };

/** Arguments that are columns or names, spread or in one array. */
export type ColumnList = readonly (Column | string | readonly (Column | string)[])[];

export type ValueIn<R, Name> = Name extends keyof R ? R[Name] : unknown;

export type Evaluated<R, Value> = [Value] extends [InputColumn<infer Name>] ? ValueIn<R, Name> : Value;

type IsUnion<Type, All = Type> = Type extends unknown ? ([All] extends [Type] ? false : true) : never;

type Entry<Name, Value> = string extends Name ? [string, unknown] : [Name, Value];

type NamedEntries<R, Name> = Name extends "*"
  ? Entries<R>
  : Name extends Path
    ? [string, unknown]
    : Entry<Name, ValueIn<R, Name>>;

type EntriesOf<R, Item> =
  Item extends Column<infer Name, infer Value>
    ? [Value] extends [InputColumn<Name>]
      ? NamedEntries<R, Name>
      : Entry<Name, Evaluated<R, Value>>
    : NamedEntries<R, Item>;

type Items<Argument> = Argument extends readonly (infer Item)[] ? Item : Argument;

/** The row that a select list makes from rows of `R`. A row that is open to any name stays so. */
export type Selected<R, List extends readonly unknown[]> = FromEntries<
  EntriesOf<R, Items<List[number]>> | OpenEntry<R>
>;

export type ColumnOf<R, Name extends string> = Column<Name extends Path ? string : Name, ValueIn<R, Name>>;

type Without<R, Names> = Exclude<Entries<R>, [Names, unknown]>;

/** `R` with the columns of `Added`, which replace those of the same name. */
export type Merged<R, Added> = string extends keyof Added
  ? FromEntries<Entries<Added>>
  : FromEntries<Without<R, keyof Added> | Entries<Added>>;

/** One column, or any columns if the compiler cannot tell which name it has. */
export type Named<Name extends string, Value> = string extends Name
  ? Row
  : true extends IsUnion<Name>
    ? Row
    : { [Key in Name]: Value };

/** A Column is not dropped from the type: after a join, another column may have its name. */
export type Dropped<R, Item> = string extends Item ? Row : FromEntries<Without<R, Item>>;

type Padded<R> = { [Name in keyof R]: R[Name] | null };

type Side<How, Word extends string> = How extends `${string}${Word}${string}` ? true : false;

export type Joined<Left, Right, How extends string> = string extends How
  ? Row
  : true extends Side<How, "semi" | "anti">
    ? Left
    : How extends "inner" | "cross"
      ? Flat<Left & Right>
      : Flat<
          (Side<How, "left"> extends true ? Left : Padded<Left>) &
            (Side<How, "right"> extends true ? Right : Padded<Right>)
        >;

export type WithNulls<R> = Flat<Padded<R>>;

/** What a JavaScript value comes back as, once it has been through a column whose type was inferred. */
export type Inferred<Value> = Value extends null | undefined
  ? null
  : Value extends string
    ? string
    : Value extends boolean
      ? boolean
      : Value extends number
        ? number | Long
        : Value extends bigint
          ? Long
          : Value extends Date
            ? Timestamp
            : Value extends readonly (infer Element)[]
              ? Inferred<Element>[]
              : Value extends Uint8Array | ReadonlyMap<unknown, unknown>
                ? Value
                : Value extends object
                  ? { -readonly [Name in keyof Value]-?: Inferred<Value[Name]> }
                  : unknown;

export type InferredRow<Item> = [Item] extends [readonly unknown[] | string | number | boolean | bigint | Date | null]
  ? Row
  : true extends IsUnion<Item>
    ? Row
    : Item extends object
      ? { -readonly [Name in keyof Item]-?: Inferred<Item[Name]> }
      : Row;

export type LiteralValue<Value> = Value extends Column | readonly unknown[] ? unknown : Inferred<Value>;
