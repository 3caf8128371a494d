// JavaScript values as text, to compare keys by value and to hand items to DuckDB. The text never leaves the process.
import { MillraceError } from "../errors/millrace-error.js";

type Plain = null | boolean | number | string | Plain[];

const DEEPEST = 200;

/** What tells apart the values of a class that shows no members, such as a URL or one with only `#private` fields. */
function keyText(value: object): string {
  if ("toJSON" in value) return JSON.stringify(value);
  if (value.toString !== Object.prototype.toString) return String(value);
  const message = `A ${value.constructor?.name} cannot be a key, since it has no public members to compare. Use plain data, or give it a toJSON method.`;
  throw new MillraceError("RDD_KEY_NOT_COMPARABLE", message);
}

/** Numbers the things that text cannot hold: prototypes, functions and symbols. */
export class Codec {
  readonly #things: unknown[] = [];
  readonly #numbers = new Map<unknown, number>();
  readonly #onOpaque: ((value: object) => void) | undefined;

  /** `onOpaque` is told of each object that decoding will give back itself, not as a copy. */
  constructor(onOpaque?: (value: object) => void) {
    this.#onOpaque = onOpaque;
  }

  encode(value: unknown): string {
    return JSON.stringify(this.#plain(value, false, 0));
  }

  decode<V>(text: string): V {
    return this.#value(JSON.parse(text)) as V;
  }

  /** The same text for equal values: the order of members, and whether a whole number is a bigint, make no difference. */
  canonical(value: unknown): string {
    return JSON.stringify(this.#plain(value, true, 0));
  }

  #number(thing: unknown): number {
    if (!this.#numbers.has(thing)) this.#numbers.set(thing, this.#things.push(thing) - 1);
    return this.#numbers.get(thing) as number;
  }

  #plain(value: unknown, canonical: boolean, depth: number): Plain {
    switch (typeof value) {
      case "string":
      case "boolean":
        return value;
      case "number":
        return Number.isFinite(value) && (canonical || !Object.is(value, -0))
          ? value
          : ["number", Object.is(value, -0) ? "-0" : String(value)];
      case "bigint":
        return canonical && Number.isSafeInteger(Number(value)) ? Number(value) : ["bigint", String(value)];
      case "object":
        return value === null ? null : this.#plainObject(value, canonical, depth);
      default:
        return ["thing", this.#number(value)];
    }
  }

  #plainObject(value: object, canonical: boolean, depth: number): Plain {
    if (depth > DEEPEST)
      throw new MillraceError(
        "RDD_VALUE_TOO_DEEP",
        `An RDD's item holds itself, or is nested more than ${DEEPEST} deep. Use plain data.`,
      );
    const all = (items: Iterable<unknown>): Plain[] =>
      Array.from(items, (item) => this.#plain(item, canonical, depth + 1));
    const unordered = (items: Iterable<unknown>): Plain[] =>
      canonical
        ? all(items)
            .map((item) => JSON.stringify(item))
            .sort()
        : all(items);
    const prototype: object | null = Object.getPrototypeOf(value);
    /** A collection may be of a subclass, or have members beside its items, as a match of a RegExp has. */
    const whole = (base: { prototype: object }, items: Plain, indexes = 0): Plain => {
      if (canonical) return items;
      const names = Object.keys(value).slice(indexes);
      if (prototype === base.prototype && names.length === 0) return items;
      return [
        "extended",
        this.#number(prototype),
        items,
        ...all(names.flatMap((name) => [name, Reflect.get(value, name)])),
      ];
    };
    if (Array.isArray(value)) return whole(Array, [0, ...all(value)], value.length);
    if (value instanceof Date) return whole(Date, ["date", String(value.getTime())]);
    if (value instanceof Map) return whole(Map, ["map", ...unordered(value)]);
    if (value instanceof Set) return whole(Set, ["set", ...unordered(value)]);
    if (ArrayBuffer.isView(value)) {
      const bytes = Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64");
      return ["bytes", bytes, canonical && value instanceof Uint8Array ? 0 : this.#number(value.constructor)];
    }
    const entries = Object.entries(value);
    const isOpaque =
      value instanceof Error || (entries.length === 0 && prototype !== null && prototype !== Object.prototype);
    if (isOpaque) return canonical ? ["text", this.#number(prototype), keyText(value)] : this.#opaque(value);
    if (canonical) entries.sort(([first], [second]) => (first < second ? -1 : 1));
    return ["object", this.#number(prototype), ...all(entries.flat())];
  }

  /** It has nothing that text could hold, so it stays in memory as it is. */
  #opaque(value: object): Plain {
    this.#onOpaque?.(value);
    return ["thing", this.#number(value)];
  }

  #value(plain: Plain): unknown {
    if (!Array.isArray(plain)) return plain;
    const [tag, ...parts] = plain;
    const values = (): unknown[] => parts.map((part) => this.#value(part));
    switch (tag) {
      case 0:
        return values();
      case "number":
        return Number(parts[0]);
      case "bigint":
        return BigInt(parts[0] as string);
      case "date":
        return new Date(Number(parts[0]));
      case "map":
        return new Map(values() as [unknown, unknown][]);
      case "set":
        return new Set(values());
      case "bytes": {
        const { buffer } = Uint8Array.from(Buffer.from(parts[0] as string, "base64"));
        const View = this.#things[parts[1] as number] as new (bytes: ArrayBuffer) => unknown;
        return (View as unknown) === Buffer ? Buffer.from(buffer) : new View(buffer);
      }
      case "object": {
        const [prototype, ...members] = values();
        return this.#dressed({}, prototype, members);
      }
      case "extended": {
        const [prototype, items, ...members] = values();
        return this.#dressed(items as object, prototype, members);
      }
      default:
        return this.#things[parts[0] as number];
    }
  }

  /** `members` has names and values in turn. They are put in before there is a prototype whose setters could see them. */
  #dressed(bare: object, prototype: unknown, members: readonly unknown[]): object {
    for (let index = 0; index < members.length; index += 2) {
      const [name, value] = [members[index] as string, members[index + 1]];
      if (name in bare)
        Object.defineProperty(bare, name, { value, enumerable: true, writable: true, configurable: true });
      else (bare as Record<string, unknown>)[name] = value;
    }
    return Object.setPrototypeOf(bare, this.#things[prototype as number] as object | null);
  }
}

/** Gives a function that makes a deep copy of the value as it is now. */
export function copier<V>(value: V): () => V {
  if (typeof value !== "object" || value === null) return () => value;
  const codec = new Codec((part) => {
    // Those that have a tag, such as a RegExp or a URL, are seldom changed, and can be shared.
    if (Object.prototype.toString.call(part) !== "[object Object]") return;
    const message = `The zero value cannot be copied, since its ${part.constructor?.name} has no public members. Use plain data, or combineByKey().`;
    throw new MillraceError("RDD_VALUE_NOT_COPYABLE", message);
  });
  const text = codec.encode(value);
  return () => codec.decode(text);
}

export interface Entry<K, V> {
  readonly key: K;
  value: V;
}

/** A map whose keys compare by value, tuples and objects too. */
export class ValueMap<K, V> {
  readonly #codec: Codec;
  /** Kept apart from the others, since a string could equal another key's text. */
  readonly #primitives = new Map<unknown, Entry<K, V>>();
  readonly #composites = new Map<unknown, Entry<K, V>>();

  constructor(codec = new Codec()) {
    this.#codec = codec;
  }

  get size(): number {
    return this.#primitives.size + this.#composites.size;
  }

  /** Gives the key the value `first(item)`, or if it has one, `next(that, item)`. */
  fold<I>(key: K, item: I, first: (item: I) => V, next: (value: V, item: I) => V): void {
    const isComposite = typeof key === "object" && key !== null;
    const map = isComposite ? this.#composites : this.#primitives;
    const id = isComposite
      ? this.#codec.canonical(key)
      : typeof key === "bigint" && Number.isSafeInteger(Number(key))
        ? Number(key)
        : key;
    const entry = map.get(id);
    if (entry) entry.value = next(entry.value, item);
    else map.set(id, { key, value: first(item) });
  }

  /** Empties the map. */
  drain(): Entry<K, V>[] {
    const entries = [...this.#primitives.values(), ...this.#composites.values()];
    this.#primitives.clear();
    this.#composites.clear();
    return entries;
  }
}
