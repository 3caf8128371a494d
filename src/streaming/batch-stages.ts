import type { Connection } from "../engine/duckdb/connection.js";
import { copyToFiles } from "../engine/duckdb/files/copy.js";
import type { PartWriter } from "../engine/duckdb/files/part-writer.js";
import { T } from "../plan/data-type.js";
import { OpeningsDraft } from "./ahead/drafts.js";
import type { ReadAhead } from "./ahead/read-ahead.js";
import type { BatchInput } from "./batch-input.js";
import type { Intent } from "./journal.js";
import { type Lanes, together } from "./lanes.js";
import type { BatchStatements } from "./operators/operator.js";
import type { OperatorStage, Stage, StreamPlan } from "./planning/stream-plan.js";
import type { QueryOptions } from "./query-options.js";
import type { SideFile } from "./side-output.js";
import { watermarkAt } from "./watermarks.js";

const SAMPLE_ROWS = 5;
const SAMPLE_LENGTH = 1000;

export interface StageParts {
  readonly plan: StreamPlan;
  readonly connection: Connection;
  /** That connection, and perhaps another. */
  readonly lanes: Lanes;
  readonly options: QueryOptions;
  readonly ahead: ReadAhead;
  /** Writes a column of text as lines. It is set if late rows are kept. */
  readonly lineWriter?: PartWriter;
}

/** The work of one batch that comes before its output. */
export class BatchStages implements BatchStatements {
  readonly #parts: StageParts;
  readonly #input: BatchInput;
  readonly #intent: Intent;
  readonly #lateWatermark: number;
  #draft: OpeningsDraft | undefined;

  constructor(parts: StageParts, input: BatchInput, intent: Intent, lateWatermark: number) {
    this.#parts = parts;
    this.#input = input;
    this.#intent = intent;
    this.#lateWatermark = lateWatermark;
  }

  readonly rows: BatchStatements["rows"] = (sql, types) =>
    this.#parts.lanes.use(
      (connection) => this.#input.run(sql, (filled) => connection.rows(filled, types)),
      this.#input.readsOnlyTables(sql) ? undefined : [this.#parts.connection],
    );

  readonly fill: BatchStatements["fill"] = async (table, sql) =>
    Number((await this.rows(`CREATE OR REPLACE TABLE ${table} AS ${sql}`, [T.bigint]))[0][0]);

  readonly filledAhead: BatchStatements["filledAhead"] = (opening) => this.#draft?.rows.get(opening);

  async run(): Promise<void> {
    const { plan, ahead, connection } = this.#parts;
    if (plan.stages.length === 0) return;
    const takeAhead = async (): Promise<void> => {
      const draft = await ahead.take(this.#input, this.#intent, false);
      this.#draft = draft instanceof OpeningsDraft ? draft : undefined;
      await this.#draft?.install(connection);
    };
    await this.#input.repeatably(async () => {
      const runs = new Map<Stage, Promise<void>>();
      for (const stage of plan.stages) {
        const inputs = (plan.needs.get(stage) ?? []).map((needed) => runs.get(needed));
        runs.set(
          stage,
          Promise.all(inputs).then(() => this.#stage(stage)),
        );
      }
      // The openings of two batches at once would only share the threads.
      const opened = Promise.resolve(this.#draft ? undefined : runs.get(plan.stages[0]));
      await together([...runs.values(), opened.then(() => ahead.begin(this.#intent))]);
    }, takeAhead);
  }

  #stage(stage: Stage): Promise<void> {
    const { batchId: id, time, watermark = 0 } = this.#intent;
    const { maxEventTimeJump } = this.#parts.options;
    if (!("operator" in stage))
      return stage.stage(this, maxEventTimeJump === undefined ? undefined : time + maxEventTimeJump);
    const { rows, fill, filledAhead } = this;
    const [late, current] = [this.#lateWatermark, watermark].map((mark) => watermarkAt(stage, mark));
    return stage.operator.stage({ id, time, lateWatermark: late, watermark: current, rows, fill, filledAhead });
  }

  async metrics(): Promise<Record<string, unknown>> {
    const entries: [string, unknown][] = [];
    for (const metrics of this.#parts.plan.metrics) entries.push([metrics.name, await metrics.read(this)]);
    return Object.fromEntries(entries);
  }

  /** A few of the rows that the operator dropped, as JSON text. */
  async lateSample(stage: OperatorStage): Promise<string[]> {
    const queries = this.#lateQueries(stage);
    if (queries.length === 0) return [];
    const sql = `SELECT left(o0, ${SAMPLE_LENGTH}) FROM (${queries.join(" UNION ALL ")}) LIMIT ${SAMPLE_ROWS}`;
    return (await this.rows(sql, [T.string])).map(([text]) => text as string);
  }

  lateFiles(): [folder: string, write: SideFile][] {
    const { plan, options, lineWriter, connection } = this.#parts;
    const { lateRowsPath } = options;
    if (!lineWriter || !lateRowsPath) return [];
    const { file: writer } = lineWriter;
    return plan.operators
      .flatMap((stage) => this.#lateQueries(stage))
      .map((query) => [
        lateRowsPath,
        (file) => this.#input.run(writer.select(query), (sql) => copyToFiles(connection, sql, writer, file, false)),
      ]);
  }

  #lateQueries(stage: OperatorStage): string[] {
    if (stage.operator.tables.every(({ changes }) => changes.late === 0)) return [];
    return stage.late.map((rows) => rows.sql(watermarkAt(stage, this.#lateWatermark)));
  }
}
