/** The state of the key that is being handled. It stays in Millrace's values, so what the user reads is always a copy. */
import { MillraceError } from "../../../errors/millrace-error.js";
import type { Settings } from "../../../plan/settings.js";
import type { StateVariable } from "../../../plan/state-transform.js";
import type { Value } from "../../../plan/value.js";
import { rowText } from "../../../plan/value-text.js";
import { wrongArgument } from "../../arguments.js";
import { fromJavaScript } from "../../values/from-javascript.js";
import { toJavaScript } from "../../values/to-javascript.js";
import type { ListState, MapState, ValueState } from "./stateful-processor.js";

/** As `storedTypeOf` describes it. */
export type Entry = readonly [value: Value, expires: bigint | null, key?: Value];

/** One variable's way to the current key. Each method fails if no key is being handled. */
export interface Access {
  readonly settings: Settings;
  /** When an entry that is written now expires. */
  readonly expires: bigint | null;
  /** The entries that have not expired. A map's are under the text of their keys. */
  list(): Entry[];
  map(): Map<string, Entry>;
  changed(): void;
}

function codec(
  { name, type }: Pick<StateVariable, "name" | "type">,
  { settings }: Access,
  part = "A value",
): { write(value: unknown): Value; read(value: Value): unknown } {
  const convert = fromJavaScript(type, false, `${part} of the state \`${name}\``, settings);
  return {
    read: toJavaScript(type, settings),
    write(value) {
      if (value !== null && value !== undefined) return convert(value);
      throw new MillraceError(
        "ILLEGAL_STATE_STORE_VALUE.NULL_VALUE",
        `${part} of the state \`${name}\` cannot be ${value}.`,
      );
    },
  };
}

function replace(access: Access, entries: readonly Entry[]): void {
  const list = access.list();
  if (list.length + entries.length > 0) access.changed();
  list.length = 0;
  for (const entry of entries) list.push(entry);
}

export function valueState(variable: StateVariable, access: Access): ValueState<unknown> {
  const { read, write } = codec(variable, access);
  return {
    exists: () => access.list().length > 0,
    get: () => read(access.list()[0]?.[0] ?? null),
    update: (value) => replace(access, [[write(value), access.expires]]),
    clear: () => replace(access, []),
  };
}

export function listState(variable: StateVariable, access: Access): ListState<unknown> {
  const { read, write } = codec(variable, access);
  const entriesOf = (values: Iterable<unknown>): Entry[] => {
    if (typeof values !== "object" || !values?.[Symbol.iterator])
      throw wrongArgument("A list's values", "an array", values);
    const entries = Array.from(values, (value): Entry => [write(value), access.expires]);
    if (entries.length > 0) return entries;
    const message = `The state \`${variable.name}\` was given an empty list. To empty it, use clear().`;
    throw new MillraceError("ILLEGAL_STATE_STORE_VALUE.EMPTY_LIST_VALUE", message);
  };
  const appendList = (values: Iterable<unknown>): void => {
    const list = access.list();
    for (const entry of entriesOf(values)) list.push(entry);
    access.changed();
  };
  return {
    exists: () => access.list().length > 0,
    get: () => access.list().map(([value]) => read(value)),
    put: (values) => replace(access, entriesOf(values)),
    appendValue: (value) => appendList([value]),
    appendList,
    clear: () => replace(access, []),
  };
}

export function mapKeyText(key: Value): string {
  return rowText([key]);
}

export function mapState(variable: Required<StateVariable>, access: Access): MapState<unknown, unknown> {
  const values = codec(variable, access);
  const keys = codec({ name: variable.name, type: variable.keyType }, access, "A key");
  const textOf = (key: unknown): string => mapKeyText(keys.write(key));
  const each = <Item>(item: (value: Value, key: Value) => Item): Item[] =>
    Array.from(access.map().values(), ([value, , key = null]) => item(value, key));
  return {
    exists: () => access.map().size > 0,
    getValue: (key) => values.read(access.map().get(textOf(key))?.[0] ?? null),
    containsKey: (key) => access.map().has(textOf(key)),
    updateValue(given, value) {
      const key = keys.write(given);
      access.map().set(mapKeyText(key), [values.write(value), access.expires, key]);
      access.changed();
    },
    iterator: () => each((value, key) => [keys.read(key), values.read(value)]),
    keys: () => each((_, key) => keys.read(key)),
    values: () => each((value) => values.read(value)),
    removeKey(key) {
      if (access.map().delete(textOf(key))) access.changed();
    },
    clear() {
      if (access.map().size > 0) access.changed();
      access.map().clear();
    },
  };
}
