import { explainOverflow, planTooDeep } from "../errors/depth.js";
import { locating } from "../errors/millrace-error.js";
import { builderFor } from "../functions/resolve-call.js";
import type { Relation } from "../plan/relation.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { analyzeAggregate } from "./aggregation.js";
import { analyzeBySchema } from "./by-schema.js";
import { analyzeWith } from "./common-tables.js";
import type { Context, Environment, Scope } from "./context.js";
import { resolveExpression } from "./expressions.js";
import { analyzeLateralView, analyzeTableFunction } from "./generators.js";
import { analyzeHint } from "./hints.js";
import { analyzeJoin } from "./joins.js";
import { analyzeLeaf, analyzeTable } from "./leaves.js";
import { analyzeObserve } from "./observe.js";
import { analyzeRepartition } from "./partitioning.js";
import { analyzePivot } from "./pivot.js";
import {
  analyzeAlias,
  analyzeDrop,
  analyzeProject,
  analyzeRenames,
  analyzeToDF,
  analyzeWithColumns,
} from "./projection.js";
import { analyzeDeduplicate, analyzeFilter, analyzeLimit, analyzeSort } from "./row-selection.js";
import { analyzeSample } from "./sample.js";
import { analyzeSetOperation } from "./set-operations.js";
import { analyzeStateTransform } from "./state-transform.js";
import { analyzeUnpivot } from "./unpivot.js";
import { analyzeWatermark } from "./watermarks.js";

/** Each part of an expression is named after all inside it, so the names of a longer chain would fill the memory. */
const DEEPEST_EXPRESSION = 4096;

/** Looks up every name in a plan, decides every type, and gives each column its id. */
export async function analyze(
  plan: Relation,
  environment: Environment,
  withFileNames = false,
): Promise<ResolvedRelation> {
  let nextId = 0;
  let nesting = 0;
  const context: Context = {
    environment,
    settings: environment.settings,
    build: builderFor(environment.settings),
    views: new Map(),

    viewPath: [],
    depth: 0,
    occurrences: new Map(),
    fileNames: { carried: withFileNames, wanted: false },
    newAttribute: ({ name, type, nullable }) => ({ id: nextId++, name, type, nullable }),
    newSerial: () => nextId++,
    async relation(relation) {
      // Starting each level from a fresh stack lets a plan be as deep as memory allows.
      await Promise.resolve();
      const scope = await locating(relation.origin, () =>
        analyzeRelation(relation, { ...this, depth: this.depth + 1 }),
      );
      this.occurrences.set(relation, [...(this.occurrences.get(relation) ?? []), { scope, depth: this.depth }]);
      return scope;
    },
    async expression(expression, names) {
      await Promise.resolve();
      if (++nesting > DEEPEST_EXPRESSION) throw planTooDeep();
      try {
        return await locating(expression.origin, () => resolveExpression(expression, names, this));
      } finally {
        nesting--;
      }
    },
  };
  const { relation } = await context.relation(plan).catch((error: unknown) => Promise.reject(explainOverflow(error)));
  return context.fileNames.wanted && !withFileNames ? analyze(plan, environment, true) : relation;
}

function analyzeRelation(relation: Relation, context: Context): Promise<Scope> {
  switch (relation.kind) {
    case "read":
    case "local":
    case "held":
    case "values":
    case "range":
    case "oneRow":
      return analyzeLeaf(relation, context);
    case "table":
      return analyzeTable(relation, context);
    case "deferred":
      return relation.load().then((plan) => context.relation(plan));
    case "hint":
      return analyzeHint(relation, context);
    case "repartition":
      return analyzeRepartition(relation, context);
    case "bySchema":
      return analyzeBySchema(relation, context);
    case "withViews":
      return { ...context, views: relation.views }.relation(relation.input);
    case "project":
      return analyzeProject(relation, context);
    case "withColumns":
      return analyzeWithColumns(relation, context);
    case "renameColumns":
      return analyzeRenames(relation, context);
    case "toDF":
      return analyzeToDF(relation, context);
    case "drop":
      return analyzeDrop(relation, context);
    case "alias":
      return analyzeAlias(relation, context);
    case "filter":
      return analyzeFilter(relation, context);
    case "sort":
      return analyzeSort(relation, context);
    case "limit":
    case "offset":
      return analyzeLimit(relation, context);
    case "join":
      return analyzeJoin(relation, context);
    case "setOperation":
      return analyzeSetOperation(relation, context);
    case "aggregate":
      return analyzeAggregate(relation, context);
    case "deduplicate":
      return analyzeDeduplicate(relation, context);
    case "watermark":
      return analyzeWatermark(relation, context);
    case "observe":
      return analyzeObserve(relation, context);
    case "transformWithState":
      return analyzeStateTransform(relation, context);
    case "with":
      return analyzeWith(relation, context);
    case "tableFunction":
      return analyzeTableFunction(relation, context);
    case "lateralView":
      return analyzeLateralView(relation, context);
    case "pivot":
      return analyzePivot(relation, context);
    case "sample":
      return analyzeSample(relation, context);
    case "unpivot":
      return analyzeUnpivot(relation, context);
  }
}
