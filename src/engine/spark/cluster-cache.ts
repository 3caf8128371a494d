import type { Relation } from "../../plan/relation.js";
import type { Cache } from "../engine.js";
import { Cluster, type Connection } from "./cluster.js";
import { BRIEF_CALL_MS } from "./wire/client.js";
import type { Message } from "./wire/messages.js";

type InOrder = <R>(work: (cluster: Cluster) => Promise<R>) => Promise<R>;

/** Spark has one cache for all its sessions, and keeps what each left there. This clears only what its own added. */
export class ClusterCache implements Cache {
  readonly #inOrder: InOrder;
  readonly #added = new Map<Relation, Message>();

  constructor(inOrder: InOrder) {
    this.#inOrder = inOrder;
  }

  add(plan: Relation): void {
    void this.#quietly(async (cluster) => {
      const relation = await cluster.translate(plan);
      await cluster.analyze({ persist: { relation } });
      this.#added.set(plan, relation);
    });
  }

  remove(plan: Relation): Promise<void> {
    return this.#quietly(async (cluster) => {
      this.#added.delete(plan);
      await cluster.analyze({ unpersist: { relation: await cluster.translate(plan) } });
    });
  }

  clear(): Promise<void> {
    return this.#inOrder((cluster) => this.#clear(cluster));
  }

  has(plan: Relation): Promise<boolean> {
    return this.#inOrder(async (cluster) => {
      const { storageLevel } = await cluster.analyze({ storageLevel: { relation: await cluster.translate(plan) } });
      return Boolean(storageLevel?.level?.memory || storageLevel?.level?.disk);
    });
  }

  async refresh(path: string): Promise<void> {
    await this.#inOrder((cluster) => cluster.catalog("refreshByPath", path));
  }

  /** For the end of the session. It never fails. */
  release(connection: Connection): Promise<void> {
    return this.#clear(new Cluster(connection, AbortSignal.timeout(BRIEF_CALL_MS)));
  }

  async #clear(cluster: Cluster): Promise<void> {
    const relations = [...this.#added.values()];
    this.#added.clear();
    // A plan whose table has been dropped is no longer valid, and no longer cached.
    await Promise.allSettled(relations.map((relation) => cluster.analyze({ unpersist: { relation } })));
  }

  /** A plan that cannot be cached cannot be run either, and the query that tries reports why. */
  #quietly(work: (cluster: Cluster) => Promise<void>): Promise<void> {
    return this.#inOrder(work).catch(() => {});
  }
}
