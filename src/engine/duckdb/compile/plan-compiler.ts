import { explainOverflow } from "../../../errors/depth.js";
import { unsupported } from "../../../errors/millrace-error.js";
import type { Attribute, Resolved } from "../../../plan/resolved-expression.js";
import type { ResolvedRelation, ResolvedRelationOf } from "../../../plan/resolved-relation.js";
import type { Settings } from "../../../plan/settings.js";
import { CommonTables } from "./common-tables.js";
import { ExpressionCompiler } from "./expression-compiler.js";
import { Fences } from "./fences.js";
import { compileGenerate } from "./generators.js";
import { compileAggregate, compileDeduplicate } from "./grouping.js";
import { compileJoin } from "./joins.js";
import { LeafDemands } from "./leaf-demands.js";
import { compileProject } from "./projections.js";
import { compileFilter, compileLimit, compileSort } from "./row-selection.js";
import { byPosition, type Compiler, inOrder, type Select, type Wanted } from "./select.js";
import { compileRecursive, compileSetOperation, recursionName } from "./set-operations.js";
import { slot } from "./slots.js";
import { compileWindow } from "./windows.js";

/** A relation whose rows are supplied for each run, as SQL with its columns in order. */
export type InputLeaf = ResolvedRelationOf<"files" | "stream" | "local" | "held">;

/** The compiler's own columns have ids from here on, which the analyzer never reaches. */
const FIRST_OWN_ID = 2 ** 29;

/** Writes the DuckDB SQL of analyzed plans. A column is named by its id, and only columns that are used are selected. */
export class PlanCompiler implements Compiler {
  readonly expressions: ExpressionCompiler;
  /** The leaves met so far, by their slots. */
  readonly leaves = new Map<string, InputLeaf>();
  readonly fences = new Fences();
  readonly demands = new LeafDemands();
  #commonTables = new CommonTables();
  #nextId = FIRST_OWN_ID;

  constructor(settings: Settings) {
    this.expressions = new ExpressionCompiler(settings);
  }

  /** The plan's output in order, as the columns `o0`, `o1` and so on. With no output, it has one dummy column. */
  query(plan: ResolvedRelation): string {
    return this.#statement(plan, () => inOrder(plan, plan.output, this));
  }

  /** A FROM item that has those of the wanted columns that the plan can give. */
  from(plan: ResolvedRelation, wanted: Iterable<number>): string {
    return `(${this.#statement(plan, () => this.select(plan, new Set(wanted)).sql)})`;
  }

  newColumn({ label, type, nullable }: Resolved): Attribute {
    return { id: this.newId(), name: label, type, nullable };
  }

  newId(): number {
    return this.#nextId++;
  }

  unshared(plan: ResolvedRelation): ResolvedRelation {
    return this.#commonTables.unshared(plan);
  }

  /** For the compilers of operators. Others call `query` or `from`, which also define the common tables. */
  select(given: ResolvedRelation, wanted: Wanted): Select {
    const plan = this.unshared(given);
    switch (plan.kind) {
      case "files":
      case "stream":
      case "local":
      case "held": {
        const name = slot(`leaf${this.leaves.size}`);
        this.leaves.set(name, plan);
        this.demands.noteUse(plan, wanted);
        return byPosition(`(${name})`, plan.output, wanted);
      }
      case "values": {
        const rows = plan.rows.map((row) => `(${row.map((cell) => this.expressions.sql(cell)).join(", ") || "NULL"})`);
        return byPosition(`(VALUES ${rows.join(", ")})`, plan.output, wanted);
      }
      case "range":
        return byPosition(`range(${plan.start}, ${plan.end}, ${plan.step})`, plan.output, wanted);
      case "project":
        return compileProject(plan, wanted, this);
      case "window":
        return compileWindow(plan, wanted, this);
      case "filter":
        return compileFilter(plan, wanted, this);
      case "sort":
        return compileSort(plan, wanted, this);
      case "limit":
        this.demands.noteLimit(plan);
        return compileLimit(plan, wanted, this);
      case "generate":
        return compileGenerate(plan, wanted, this);
      case "join":
        return compileJoin(plan, wanted, this);
      case "setOperation":
        return compileSetOperation(plan, wanted, this);
      case "aggregate":
        return compileAggregate(plan, wanted, this);
      case "deduplicate":
        return compileDeduplicate(plan, wanted, this);
      case "watermark":
        return this.select(plan.input, wanted);
      // Where a stage has not taken their place, as in `explain`.
      case "observe":
        return this.select(plan.input, wanted);
      case "transformWithState":
        throw unsupported("transformWithState in this place", "Compute its rows first, with localCheckpoint().");
      case "shared":
        return this.#commonTables.use(plan, wanted);
      case "recursive":
        return compileRecursive(plan, wanted, this);
      case "previousLevel":
        return byPosition(recursionName(plan), plan.output, wanted);
    }
  }

  #statement(plan: ResolvedRelation, write: () => string): string {
    const enclosing = this.#commonTables;
    this.#commonTables = new CommonTables(plan);
    try {
      return this.#commonTables.around(write(), this);
    } catch (error) {
      throw explainOverflow(error);
    } finally {
      this.#commonTables = enclosing;
    }
  }
}
