import { Client, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import protobuf from "protobufjs";
import { planTooDeep } from "../../../errors/depth.js";
import type { Address } from "./address.js";
import { type Answers, CallFailure, type ExecuteResponse, type Message } from "./messages.js";
import { PROTOCOL } from "./protocol.js";

const SERVICE = "/spark.connect.SparkConnectService/";
/** The server's limit on nested messages. Each step of a plan takes two. */
const DEEPEST_MESSAGE = 1024;
const OPTIONS = {
  "grpc.max_receive_message_length": -1,
  "grpc.initial_reconnect_backoff_ms": 200,
  "grpc.max_reconnect_backoff_ms": 2000,
  // Finds a peer that vanished without a word. A server drops clients that ask more often than this.
  "grpc.keepalive_time_ms": 300_000,
  "grpc.use_local_subchannel_pool": 1,
};

const { root } = protobuf.parse(PROTOCOL, { keepCase: true });

export function encode(name: string, message: Message): Buffer {
  const type = root.lookupType(name);
  // The limit is shared with every other user of the library in this process.
  const limits = protobuf.util as { recursionLimit: number };
  const usual = limits.recursionLimit;
  limits.recursionLimit = DEEPEST_MESSAGE;
  try {
    return Buffer.from(type.encode(type.fromObject(message)).finish());
  } catch (error) {
    throw error instanceof Error && /depth/.test(error.message) ? planTooDeep() : error;
  } finally {
    limits.recursionLimit = usual;
  }
}

function decode<Shape>(name: string, bytes: Uint8Array): Shape {
  const type = root.lookupType(root.lookup(name) ? name : "Empty");
  return type.toObject(type.decode(bytes), { longs: Number, arrays: true }) as Shape;
}

function asIs(bytes: Buffer): Buffer {
  return bytes;
}

function failureOf({ code, details, metadata }: ServiceError): CallFailure {
  const [packed] = metadata?.get("grpc-status-details-bin") ?? [];
  const parts = packed
    ? decode<{ details: { typeUrl: string; value: Uint8Array }[] }>("Status", packed as Buffer)
    : undefined;
  const info = parts?.details.find(({ typeUrl }) => typeUrl.endsWith("ErrorInfo"));
  const exception = info && decode<{ metadata?: Record<string, string> }>("ErrorInfo", info.value).metadata;
  return new CallFailure(status[code], details, exception);
}

/** One gRPC connection to a Spark Connect server. A call that fails throws a `CallFailure`, and is not repeated here. */
export class Channel {
  readonly #client: Client;
  readonly #headers = new Metadata();

  constructor({ target, tls, token, headers }: Address) {
    this.#client = new Client(`dns:${target}`, tls ? credentials.createSsl() : credentials.createInsecure(), OPTIONS);
    for (const [name, value] of Object.entries(headers)) this.#headers.set(name, value);
    if (token !== undefined) this.#headers.set("authorization", `Bearer ${token}`);
  }

  async call<Method extends keyof Answers>(
    method: Method,
    request: Message,
    signal: AbortSignal,
  ): Promise<Answers[Method]> {
    signal.throwIfAborted();
    const bytes = encode(`${method}Request`, request);
    const answer = await new Promise<Buffer>((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = this.#client.makeUnaryRequest(
        SERVICE + method,
        asIs,
        asIs,
        bytes,
        this.#headers.clone(),
        (error, value) => {
          signal.removeEventListener("abort", cancel);
          if (error) reject(failureOf(error));
          else resolve(value as Buffer);
        },
      );
      signal.addEventListener("abort", cancel);
    });
    return decode(`${method}Response`, answer);
  }

  /** The server is read no faster than the responses are taken. */
  async *stream(
    method: "ExecutePlan" | "ReattachExecute",
    request: Message,
    signal: AbortSignal,
  ): AsyncGenerator<ExecuteResponse> {
    signal.throwIfAborted();
    const bytes = encode(`${method}Request`, request);
    const call = this.#client.makeServerStreamRequest(SERVICE + method, asIs, asIs, bytes, this.#headers.clone());
    const cancel = (): void => call.cancel();
    signal.addEventListener("abort", cancel);
    try {
      for await (const response of call) yield decode<ExecuteResponse>("ExecutePlanResponse", response);
    } catch (error) {
      throw error instanceof Error && "details" in error ? failureOf(error as ServiceError) : error;
    } finally {
      signal.removeEventListener("abort", cancel);
      // Cancelling reports an error, for which nobody is waiting any more.
      call.on("error", () => {}).cancel();
    }
  }

  close(): void {
    this.#client.close();
  }
}
