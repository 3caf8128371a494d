import { callOrigin } from "../errors/origin.js";
import type { Relation } from "../plan/relation.js";
import { parseExpression } from "../sql/parse.js";
import type { SessionHandle } from "./session-handle.js";
import { StructType } from "./types.js";
import { DataFrameWriter } from "./writer.js";

export class DataFrame {
  /** @internal */
  readonly session: SessionHandle;
  /** @internal */
  readonly plan: Relation;

  /** @internal */
  constructor(session: SessionHandle, plan: Relation) {
    this.session = session;
    this.plan = plan;
  }

  /** Writes the rows to files. */
  get write(): DataFrameWriter {
    return new DataFrameWriter(this.session, this.plan);
  }

  selectExpr(...expressions: string[]): DataFrame {
    return this.#derive({
      kind: "project",
      input: this.plan,
      columns: expressions.map((text) => parseExpression(text)),
    });
  }

  toDF(...names: string[]): DataFrame {
    return this.#derive({ kind: "toDF", input: this.plan, names });
  }

  async schema(): Promise<StructType> {
    return new StructType(await this.session.engine.schema(this.plan));
  }

  async collect(): Promise<Record<string, unknown>[]> {
    const { schema, rows } = await this.session.engine.collect(this.plan);
    return rows.map((row) => Object.fromEntries(schema.map(({ name }, index) => [name, row[index]])));
  }

  #derive(plan: Relation): DataFrame {
    return new DataFrame(this.session, { ...plan, origin: callOrigin() });
  }
}
