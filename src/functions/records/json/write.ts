/** `to_json`, as SQL that joins the pieces of text. Each piece is null for a null value. */
import { stored } from "../../../dialect/numbers.js";
import { quoteString } from "../../../dialect/quote.js";
import { fieldSql } from "../../../dialect/storage.js";
import { type DataType, isFloating, isNumeric, T, type TypeOf } from "../../../plan/data-type.js";
import { isDatetime } from "../../coercion/kinds.js";
import { mapList, once } from "../../collections/lists.js";
import { EPOCH_DATE } from "../../datetime/time-sql.js";
import type { SqlContext } from "../../definition.js";
import { writeDatetimeSql } from "../field-values.js";
import type { JsonOptions } from "./options.js";
import { printJsonString } from "./print.js";

function jsonStringSql(text: string): string {
  return stored(`to_json(${text})`, T.string);
}

export class JsonWriter {
  readonly #options: JsonOptions;
  readonly #context: SqlContext;

  constructor(options: JsonOptions, context: SqlContext) {
    this.#options = options;
    this.#context = context;
  }

  /** `depth` counts the objects around the value. */
  sql(value: string, type: DataType, depth = 0): string {
    if (type.kind === "struct") return this.#struct(value, type, depth);
    if (type.kind === "map") return this.#map(value, type, depth);
    if (type.kind === "array") {
      const items = mapList(value, this.#context, (item) => `coalesce(${this.sql(item, type.element, depth)}, 'null')`);
      return this.#enclose("[", `array_to_string(${items}, '${this.#options.pretty ? ", " : ","}')`, "]", " ", " ");
    }
    if (type.kind === "binary") return jsonStringSql(`to_base64(${value})`);
    if (type.kind === "geometry") return this.#context.apply("st_asgeojson", [value, type]);
    if (isDatetime(type)) return jsonStringSql(writeDatetimeSql(value, type, this.#options, this.#context));
    const text = this.#text(value, type);
    if (isFloating(type)) {
      const quote = `CASE WHEN isfinite(${value}) THEN '' ELSE '"' END`;
      return `(${quote} || ${text} || ${quote})`;
    }
    return isNumeric(type) || type.kind === "boolean" ? text : jsonStringSql(text);
  }

  #text(value: string, type: DataType): string {
    return this.#context.cast(value, type, T.string, "legacy");
  }

  /** The padding is for the option `pretty`. */
  #enclose(open: string, inside: string, close: string, before: string, after: string): string {
    if (!this.#options.pretty) return `('${open}' || ${inside} || '${close}')`;
    return once(
      inside,
      this.#context,
      (text) =>
        `CASE ${text} WHEN '' THEN '${open} ${close}' ELSE '${open}${before}' || ${text} || '${after}${close}' END`,
    );
  }

  #object(join: (separator: string) => string, depth: number): string {
    const [outer, inner] = [depth, depth + 1].map((level) => (this.#options.pretty ? `\n${"  ".repeat(level)}` : ""));
    return this.#enclose("{", join(`',${inner}'`), "}", inner, outer);
  }

  get #colon(): string {
    return this.#options.pretty ? " : " : ":";
  }

  #struct(struct: string, { fields }: TypeOf<"struct">, depth: number): string {
    const order = [...fields.keys()];
    if (this.#options.sortKeys)
      order.sort((a, b) => (fields[a].name < fields[b].name ? -1 : Number(fields[a].name > fields[b].name)));
    const members = order.map((index) => {
      const value = this.sql(fieldSql(struct, index), fields[index].type, depth + 1);
      const key = quoteString(printJsonString(fields[index].name) + this.#colon);
      return `${key} || ${this.#options.ignoreNullFields ? value : `coalesce(${value}, 'null')`}`;
    });
    const object = this.#object((separator) => `concat_ws(${separator}, ${members.join(", ") || "NULL"})`, depth);
    return `CASE WHEN ${struct} IS NOT NULL THEN ${object} END`;
  }

  #map(map: string, type: TypeOf<"map">, depth: number): string {
    const key = (entry: string): string => this.#key(`struct_extract(${entry}, 'key')`, type.key);
    const member = (entry: string): string => {
      const value = this.sql(`struct_extract(${entry}, 'value')`, type.value, depth + 1);
      return `${jsonStringSql(key(entry))} || '${this.#colon}' || coalesce(${value}, 'null')`;
    };
    const each = (list: string, body: (item: string) => string): string => mapList(list, this.#context, body);
    const entries = `map_entries(${map})`;
    const members = this.#options.sortKeys
      ? each(`list_sort(${each(entries, (entry) => `[${key(entry)}, ${member(entry)}]`)})`, (pair) => `${pair}[2]`)
      : each(entries, member);
    return this.#object((separator) => `array_to_string(${members}, ${separator})`, depth);
  }

  /** Spark writes a key as it holds it inside, so a date is a count of days. */
  #key(value: string, type: DataType): string {
    const part = (sql: string, of: DataType): string => `coalesce(${this.#key(sql, of)}, 'null')`;
    switch (type.kind) {
      case "date":
        return stored(`${value} - ${EPOCH_DATE}`, T.string);
      case "timestamp":
      case "timestamp_ntz":
        return stored(`epoch_us(${value})`, T.string);
      case "yearMonth":
      case "dayTime":
        return stored(value, T.string);
      case "array":
        return `('[' || array_to_string(${mapList(value, this.#context, (item) => part(item, type.element))}, ',') || ']')`;
      case "struct":
        return `('[' || concat_ws(',', ${type.fields.map((member, index) => part(fieldSql(value, index), member.type)).join(", ") || "NULL"}) || ']')`;
      default:
        return this.#text(value, type);
    }
  }
}
