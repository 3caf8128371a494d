// Spark reports metrics in one form for a batch query, and for a stream in another that does not keep every type.
// So each observation is sent as one metric, the JSON text of all of them, which Spark is later asked to read back.
import { type Field, T } from "../../plan/data-type.js";
import { alias, call, type Expression, literal } from "../../plan/expression.js";
import type { Relation, RelationOf } from "../../plan/relation.js";
import type { Settings } from "../../plan/settings.js";
import { typeText } from "../../sql/print.js";
import type { Engine } from "../engine.js";

const TO_THE_MICROSECOND = call(
  "map",
  ...Object.entries({
    timestampFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSSXXXXX",
    timestampNTZFormat: "yyyy-MM-dd'T'HH:mm:ss.SSSSSS",
  })
    .flat()
    .map((text) => literal(text, T.string)),
);

export function packedMetrics({ metrics }: RelationOf<"observe">): Expression {
  const members = metrics.map((metric, index) => alias(metric.kind === "alias" ? metric.child : metric, `m${index}`));
  return alias(call("to_json", call("struct", ...members), TO_THE_MICROSECOND), "json");
}

/** The `observe` steps of one piece of work. */
export class Observations {
  readonly #engine: Pick<Engine, "schema" | "collect">;
  readonly #steps = new Map<string, RelationOf<"observe">>();
  readonly #schemas = new Map<string, readonly Field[]>();

  constructor(engine: Pick<Engine, "schema" | "collect">) {
    this.#engine = engine;
  }

  add(step: RelationOf<"observe">): void {
    this.#steps.set(step.name, step);
  }

  /** Hands metrics to their observer, and gives what it makes of them. */
  async take(name: string, json: string, settings: Settings): Promise<unknown> {
    const step = this.#steps.get(name);
    if (!step) return undefined;
    const totals: Relation = { kind: "aggregate", input: step.input, groups: [], columns: step.metrics };
    const schema = this.#schemas.get(name) ?? (await this.#engine.schema(totals));
    this.#schemas.set(name, schema);
    const type = T.struct(schema.map((member, index) => ({ ...member, name: `m${index}` })));
    const row = call("from_json", literal(json, T.string), literal(typeText(type), T.string), TO_THE_MICROSECOND);
    const { rows } = await this.#engine.collect({ kind: "project", input: { kind: "oneRow" }, columns: [row] });
    return step.observer.take(schema, rows[0][0] as (typeof rows)[0], settings);
  }

  fail(error: unknown): void {
    for (const { observer } of this.#steps.values()) observer.fail(error);
  }
}
