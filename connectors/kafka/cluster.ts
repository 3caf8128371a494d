// Talks to the brokers through the client's protocol layer. Its consumer joins a group, which we have no use for, and
// lets through the records of an aborted transaction whose end lies in a later fetch.

import { setTimeout as sleep } from "node:timers/promises";
import type * as Client from "@platformatic/kafka";
import type { Logger } from "../../src/contracts/logger.js";
import { loadOptionalPeer } from "../../src/contracts/optional-peer.js";
import { readOptions } from "../../src/contracts/options.js";
import { MillraceError, messageOf, unsupported } from "../../src/errors/millrace-error.js";
import { redact } from "../../src/errors/redact.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { bootstrapBrokers, type ClientValues, connectionOptionsOf } from "./connection-options.js";
import { CLIENT_OPTIONS } from "./options.js";
import { readSnappyBlocks } from "./snappy-blocks.js";

export interface Partition {
  readonly topic: string;
  readonly partition: number;
}

export interface Topic {
  /** It changes if the topic is deleted and made again. */
  readonly id: string;
  /** The broker of each partition. */
  readonly leaders: readonly (Client.Broker | undefined)[];
}

/** An error of the client's, or of one that it wraps. */
interface Fault extends Error {
  readonly code?: string;
  readonly apiId?: string;
  readonly canRetry?: boolean;
  readonly errors?: readonly unknown[];
  readonly response?: unknown;
}

export const UNKNOWN_TOPIC = "UNKNOWN_TOPIC_OR_PARTITION";
const LONGEST_PAUSE_MS = 1000;

function faultsIn(error: unknown): Fault[] {
  if (!(error instanceof Error)) return [];
  return [error, ...[error.cause, ...((error as Fault).errors ?? [])].flatMap(faultsIn)];
}

export function hasFault(error: unknown, apiId: string): boolean {
  return faultsIn(error).some((fault) => fault.apiId === apiId);
}

export class Cluster {
  readonly client: typeof Client;
  readonly values: ClientValues;
  readonly #options: RawOptions;
  readonly #pool: Client.ConnectionPool;
  readonly #log: Logger;
  readonly #bootstrap: readonly Client.Broker[];
  #brokers: readonly Client.Broker[] = [];
  readonly #topics = new Map<string, Topic>();
  /** Until a broker has answered, a failure is more likely a wrong address than an outage, and is not waited out. */
  #reached = false;
  #warned = false;

  private constructor(client: typeof Client, options: RawOptions, connection: Client.ConnectionOptions, log: Logger) {
    this.client = client;
    this.values = readOptions(CLIENT_OPTIONS, options);
    this.#options = options;
    this.#bootstrap = bootstrapBrokers(options);
    this.#pool = new client.ConnectionPool(this.values["kafka.client.id"], connection);
    this.#log = log;
  }

  /** Nothing is connected until it is needed. `close` must follow. */
  static async open(options: RawOptions, log: Logger): Promise<Cluster> {
    const connection = await connectionOptionsOf(readOptions(CLIENT_OPTIONS, options), bootstrapBrokers(options));
    const client = await loadOptionalPeer("Kafka", ["@platformatic/kafka@1"], () => import("@platformatic/kafka"));
    readSnappyBlocks(client.compressionsAlgorithms.snappy);
    return new Cluster(client, options, connection, log);
  }

  get isolation(): number {
    return this.values["kafka.isolation.level"] === "read_committed" ? 1 : 0;
  }

  /** Those of the topics that exist now, or with no names all but Kafka's own. It throws the client's errors. */
  async topics(names: readonly string[] | undefined, create = false): Promise<Map<string, Topic>> {
    const connection = await this.#pool.getFirstAvailable([...this.#brokers, ...this.#bootstrap]);
    const answer = await this.client.metadataV10.api
      .async(connection, names ? [...names] : null, create, false)
      .catch((error: Fault) => {
        // The client takes any topic or partition with a fault for a failure of the whole request.
        const harmless = [UNKNOWN_TOPIC, "LEADER_NOT_AVAILABLE", "REPLICA_NOT_AVAILABLE", "LISTENER_NOT_FOUND"];
        if (!error.response || faultsIn(error).some(({ apiId }) => apiId && !harmless.includes(apiId))) throw error;
        return error.response as Client.metadataV10.MetadataResponse;
      });
    this.#reached = true;
    this.#brokers = answer.brokers;
    const found = new Map<string, Topic>();
    for (const { name, topicId: id, partitions, isInternal } of answer.topics) {
      if (!name || partitions.length === 0 || (isInternal && !names)) continue;
      const ordered = partitions.toSorted((a, b) => a.partitionIndex - b.partitionIndex);
      const topic = {
        id,
        leaders: ordered.map(({ leaderId }) => answer.brokers.find(({ nodeId }) => nodeId === leaderId)),
      };
      found.set(name, topic);
      this.#topics.set(name, topic);
    }
    return found;
  }

  /** The connection to a partition's leader. It throws the client's errors. */
  async leaderOf({ topic, partition }: Partition): Promise<Client.Connection> {
    const known = this.#topics.get(topic)?.leaders[partition];
    const leaders = known ? undefined : (await this.topics([topic])).get(topic)?.leaders;
    const leader = known ?? leaders?.[partition];
    if (leader) return this.#pool.get(leader);
    throw new this.client.ProtocolError(leaders && partition < leaders.length ? "LEADER_NOT_AVAILABLE" : UNKNOWN_TOPIC);
  }

  /** Runs `work` again while it fails in a way that can pass, as when a broker restarts. `action` finishes "Cannot …". */
  async retrying<R>(action: string, work: () => Promise<R>, signal?: AbortSignal): Promise<R> {
    const deadline = performance.now() + this.values["kafka.default.api.timeout.ms"];
    for (let pause = 25; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      signal?.throwIfAborted();
      try {
        const result = await work();
        this.#warned = false;
        return result;
      } catch (error) {
        if (error instanceof MillraceError) throw error;
        this.#topics.clear();
        const [failure, passes] = this.#explain(action, error);
        if (!passes || !this.#reached || performance.now() + pause > deadline) throw failure;
        if (pause === LONGEST_PAUSE_MS && !this.#warned) {
          this.#log.warn(`${failure.message} Trying again.`);
          this.#warned = true;
        }
      }
      await sleep(pause, undefined, { signal }).catch(() => {});
    }
  }

  async close(): Promise<void> {
    // A connection that is broken already has nothing left to close.
    await this.#pool.close().catch(() => {});
  }

  /** The client's error is no cause of ours, since it may hold the request. */
  #explain(action: string, error: unknown): [failure: MillraceError, passes: boolean] {
    const faults = faultsIn(error);
    const has = (code: string): boolean => faults.some((fault) => fault.code === `PLT_KFK_${code}`);
    if (has("UNSUPPORTED_COMPRESSION"))
      return [
        unsupported("zstd in Kafka on this version of Node", "Use Node 22.15 or newer, or another codec."),
        false,
      ];
    const refusal = faults.find(({ apiId }) => apiId);
    const reason = redact(messageOf(refusal ?? faults.at(-1) ?? error), this.#options).replace(/\.?$/, ".");
    const servers = this.#bootstrap.map(({ host, port }) => `${host}:${port}`).join(",");
    const failure = (code: string, advice: string): MillraceError =>
      new MillraceError(code, `Cannot ${action} at ${servers}: ${reason}${advice}`);
    if (has("AUTHENTICATION"))
      return [failure("KAFKA_AUTHENTICATION_FAILED", " Check kafka.sasl.mechanism and kafka.sasl.jaas.config."), false];
    if (refusal) return [failure("KAFKA_REQUEST_FAILED", ""), refusal.canRetry === true];
    const advice = " Check kafka.bootstrap.servers and kafka.security.protocol, and that the broker is running.";
    return [failure("KAFKA_CONNECTION_FAILED", advice), has("NETWORK")];
  }
}
