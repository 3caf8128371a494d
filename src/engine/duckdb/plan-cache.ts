import path from "node:path";
import { localPath } from "../../contracts/local-path.js";
import { parseObjectUri } from "../../contracts/object-store.js";
import { MillraceError } from "../../errors/millrace-error.js";
import { withPartitionNumber } from "../../plan/placement.js";
import { allRelationsIn, columnIdsIn, replaceRelations, samePlan } from "../../plan/plan-graph.js";
import type { Relation } from "../../plan/relation.js";
import type { ResolvedRelation } from "../../plan/resolved-relation.js";
import type { Settings } from "../../plan/settings.js";
import type { Cache } from "../engine.js";
import type { Execution } from "./execution.js";
import { type HeldRows, holdRows, releaseRows, storedRows } from "./held-rows.js";
import { runStages } from "./stages/run-stages.js";

export interface QueryHost {
  settings(): Settings;
  analyze(plan: Relation, settings: Settings): Promise<ResolvedRelation>;
  execute<R>(settings: Settings, work: (execution: Execution) => Promise<R>): Promise<R>;
}

/** A cached plan's rows, which stay until they are retired and the last query that reads them has ended. */
interface Copy {
  readonly rows: Promise<HeldRows>;
  readers: number;
  retired: boolean;
}

interface Entry {
  readonly plan: ResolvedRelation;
  readonly settings: Settings;
  copy?: Copy;
}

/** Cached DataFrames. As in Spark, any query that contains the same analyzed plan reads the stored rows. */
export class PlanCache implements Cache {
  readonly #host: QueryHost;
  #entries: Entry[] = [];
  /** Changes are asked for synchronously, but need analysis. They are made in order, and queries wait for them. */
  #changes: Promise<void> = Promise.resolve();

  constructor(host: QueryHost) {
    this.#host = host;
  }

  add(plan: Relation): void {
    void this.#change(plan, (resolved, settings) => {
      if (!this.#find(resolved, settings)) this.#entries.push({ plan: resolved, settings });
    });
  }

  remove(plan: Relation): Promise<void> {
    return this.#change(plan, (resolved) => this.#forget((entry) => samePlan(entry.plan, resolved)));
  }

  clear(): Promise<void> {
    this.#changes = this.#changes.then(() => this.#forget(() => true));
    return this.#changes;
  }

  async has(plan: Relation): Promise<boolean> {
    await this.#changes;
    const settings = this.#host.settings();
    return this.#find(await this.#host.analyze(plan, settings), settings) !== undefined;
  }

  async refresh(changed: string): Promise<void> {
    await this.#changes;
    const reads = (node: ResolvedRelation): boolean =>
      node.kind === "files" && node.read.paths.some((read) => overlap(read, changed));
    for (const entry of this.#entries) if (allRelationsIn(entry.plan).some(reads)) await this.#retire(entry);
  }

  /** Runs `work` on the plan with stored rows in place of its cached parts, which are computed first if need be. */
  async run<R>(
    plan: ResolvedRelation,
    settings: Settings,
    work: (plan: ResolvedRelation, execution: Execution) => Promise<R>,
    { filling, onlyPlans }: { readonly filling?: Entry; readonly onlyPlans?: boolean } = {},
  ): Promise<R> {
    await this.#changes;
    const copies: Copy[] = [];
    const replacements = new Map<ResolvedRelation, ResolvedRelation>();
    try {
      for (const [node, entry] of this.#cachedParts(plan, settings, filling)) {
        const copy = this.#copyOf(entry);
        copy.readers++;
        copies.push(copy);
        replacements.set(node, storedRows(node, await copy.rows));
      }
      const final = replacements.size > 0 ? replaceRelations(plan, replacements) : plan;
      return await this.#host.execute(settings, async (execution) =>
        work(onlyPlans ? final : await runStages(final, execution), execution),
      );
    } finally {
      for (const copy of copies) copy.readers--;
      for (const copy of new Set(copies)) await this.#releaseIfUnused(copy);
    }
  }

  #cachedParts(plan: ResolvedRelation, settings: Settings, filling: Entry | undefined): Map<ResolvedRelation, Entry> {
    const parts = new Map<ResolvedRelation, Entry>();
    const covered = new Set<ResolvedRelation>();
    for (const node of this.#entries.length > 0 ? allRelationsIn(plan) : []) {
      const entry = covered.has(node) ? undefined : this.#find(node, settings);
      if (!entry || entry === filling || usesHiddenColumns(plan, node)) continue;
      parts.set(node, entry);
      for (const inner of allRelationsIn(node)) covered.add(inner);
    }
    return parts;
  }

  #find(plan: ResolvedRelation, { ansi, timeZone }: Settings): Entry | undefined {
    return this.#entries.find(
      (entry) => entry.settings.ansi === ansi && entry.settings.timeZone === timeZone && samePlan(entry.plan, plan),
    );
  }

  #copyOf(entry: Entry): Copy {
    if (entry.copy) return entry.copy;
    const stored = withPartitionNumber(entry.plan) ?? entry.plan;
    const rows = this.run(stored, entry.settings, (plan, execution) => holdRows(plan, "cached", execution), {
      filling: entry,
    });
    const copy = { rows, readers: 0, retired: false };
    // The query that is waiting reports the failure, and the next one tries again.
    rows.catch(() => {
      if (entry.copy === copy) entry.copy = undefined;
    });
    entry.copy = copy;
    return copy;
  }

  #change(
    plan: Relation,
    change: (resolved: ResolvedRelation, settings: Settings) => void | Promise<void>,
  ): Promise<void> {
    const settings = this.#host.settings();
    // A plan that fails analysis fails again, to its caller, as soon as it is used.
    this.#changes = this.#changes.then(() =>
      this.#host.analyze(plan, settings).then(
        (resolved) => change(resolved, settings),
        () => {},
      ),
    );
    return this.#changes;
  }

  async #forget(test: (entry: Entry) => boolean): Promise<void> {
    const gone = this.#entries.filter(test);
    this.#entries = this.#entries.filter((entry) => !gone.includes(entry));
    for (const entry of gone) await this.#retire(entry);
  }

  async #retire(entry: Entry): Promise<void> {
    const { copy } = entry;
    if (!copy) return;
    entry.copy = undefined;
    copy.retired = true;
    await this.#releaseIfUnused(copy);
  }

  async #releaseIfUnused({ rows, readers, retired }: Copy): Promise<void> {
    if (!retired || readers > 0) return;
    try {
      await this.#host.execute(this.#host.settings(), async (execution) => releaseRows(await rows, execution));
    } catch (error) {
      // Rows that were never stored, or whose session has stopped, hold no memory.
      if (!(error instanceof MillraceError)) throw error;
    }
  }
}

/** A sort or a filter may use a column that the cached part no longer shows, and that is not stored. */
function usesHiddenColumns(plan: ResolvedRelation, part: ResolvedRelation): boolean {
  const stored = new Set((withPartitionNumber(part) ?? part).output.map(({ id }) => id));
  const outside = columnIdsIn(plan, part);
  return [...columnIdsIn(part)].some((id) => outside.has(id) && !stored.has(id));
}

/** Whether one path is inside the other. A glob stands for the folder above its first pattern. */
function overlap(read: string, written: string): boolean {
  const [a, b] = [read.replace(/[^/]*[*?[{].*$/s, "") || ".", written].map((given) =>
    path.join(parseObjectUri(given) ? given.replace(/^\w+:/, "objects:") : localPath(given), path.sep),
  );
  return a.startsWith(b) || b.startsWith(a);
}
