import fs from "node:fs";
import type { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import type * as Sdk from "@aws-sdk/client-s3";
import type { Upload } from "@aws-sdk/lib-storage";
import type { Bucket, ObjectStore, StoredObject } from "../../src/contracts/object-store.js";
import { loadOptionalPeer } from "../../src/contracts/optional-peer.js";
import { MillraceError, messageOf } from "../../src/errors/millrace-error.js";
import { redact } from "../../src/errors/redact.js";
import { type S3Settings, s3SettingsOf } from "./s3-settings.js";

/** S3's own limits. */
const MOST_PARTS = 10_000;
const LEAST_PART_BYTES = 5 * 2 ** 20;

function statusOf(error: unknown): number | undefined {
  return (error as Partial<Sdk.S3ServiceException>).$metadata?.httpStatusCode;
}

class S3Bucket implements Bucket {
  readonly #sdk: typeof Sdk;
  readonly #Upload: typeof Upload;
  readonly #name: string;
  readonly #settings: S3Settings;
  readonly #client: Sdk.S3Client;

  constructor(sdk: typeof Sdk, upload: typeof Upload, name: string, settings: S3Settings) {
    this.#sdk = sdk;
    this.#Upload = upload;
    this.#name = name;
    this.#settings = settings;
    this.#client = new sdk.S3Client(settings.client);
  }

  async *list(prefix: string): AsyncIterable<StoredObject> {
    const request = { Bucket: this.#name, Prefix: prefix, MaxKeys: this.#settings.values["paging.maximum"] };
    let token: string | undefined;
    do {
      const page = await this.#attempt("list", prefix, () =>
        this.#client.send(new this.#sdk.ListObjectsV2Command({ ...request, ContinuationToken: token })),
      );
      for (const { Key = "", Size, LastModified, ETag } of page.Contents ?? [])
        yield stored(Key, Size, LastModified, ETag);
      token = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (token);
  }

  find(key: string): Promise<StoredObject | undefined> {
    return this.#attempt("read", key, async () => {
      try {
        const head = await this.#client.send(new this.#sdk.HeadObjectCommand({ Bucket: this.#name, Key: key }));
        return stored(key, head.ContentLength, head.LastModified, head.ETag);
      } catch (error) {
        // A policy that allows only what is inside a folder forbids this. The listing that follows gives any real reason.
        if (statusOf(error) === 404 || statusOf(error) === 403) return undefined;
        throw error;
      }
    });
  }

  download({ key, version }: StoredObject, file: string, signal: AbortSignal): Promise<void> {
    const command = new this.#sdk.GetObjectCommand({ Bucket: this.#name, Key: key, IfMatch: version || undefined });
    const copy = async (triesLeft: number): Promise<void> => {
      const { Body } = await this.#client.send(command, { abortSignal: signal }).catch((error: unknown) => {
        if (statusOf(error) !== 404 && statusOf(error) !== 412) throw error;
        const message = `${this.#uri(key)} was replaced or removed after it was listed. Run the query again.`;
        throw new MillraceError("FAILED_READ_FILE.FILE_NOT_EXIST", message);
      });
      // The SDK tries a request again only until the answer begins.
      await pipeline(Body as Readable, fs.createWriteStream(file), { signal }).catch((error: NodeJS.ErrnoException) =>
        error.code === "ECONNRESET" && triesLeft > 1 ? copy(triesLeft - 1) : Promise.reject(error),
      );
    };
    return this.#attempt("read", key, () => copy(this.#settings.values["attempts.maximum"]), signal);
  }

  upload(file: string, key: string, signal: AbortSignal): Promise<void> {
    const send = async (): Promise<void> => {
      signal.throwIfAborted();
      const { size } = await fs.promises.stat(file);
      const partSize = Math.max(
        this.#settings.values["multipart.size"],
        LEAST_PART_BYTES,
        Math.ceil(size / MOST_PARTS),
      );
      const Body = fs.createReadStream(file);
      const params = { Bucket: this.#name, Key: key, Body };
      const upload = new this.#Upload({ client: this.#client, params, partSize, queueSize: 2 });
      // A body that fails makes the SDK take its parts back before it gives up, which its own abort does not wait for.
      const abort = (): void => void Body.destroy(signal.reason);
      signal.addEventListener("abort", abort);
      await upload.done().finally(() => {
        signal.removeEventListener("abort", abort);
        Body.destroy();
      });
    };
    return this.#attempt("write", key, send, signal);
  }

  /** Many servers that are not Amazon's refuse the SDK's request to remove several. */
  async remove(key: string): Promise<void> {
    const command = new this.#sdk.DeleteObjectCommand({ Bucket: this.#name, Key: key });
    await this.#attempt("remove", key, () => this.#client.send(command));
  }

  close(): void {
    this.#client.destroy();
  }

  #uri(key: string): string {
    return `s3://${this.#name}/${key}`;
  }

  /** The SDK's error is no cause of ours, since it may hold the signed request. */
  async #attempt<R>(verb: string, key: string, work: () => Promise<R>, signal?: AbortSignal): Promise<R> {
    try {
      return await work();
    } catch (error) {
      if (signal?.aborted) throw signal.reason;
      if (error instanceof MillraceError) throw error;
      const { client, given } = this.#settings;
      const { name } = error as Error;
      const place = `${this.#uri(key)}${client.endpoint ? ` at ${client.endpoint}` : ""}`;
      const reason = redact(messageOf(error instanceof AggregateError ? error.errors[0] : error), given);
      const failure = (code: string, advice: string): MillraceError =>
        new MillraceError(code, `Cannot ${verb} ${place}: ${reason.replace(/\.?$/, ".")} ${advice}`);
      if (name === "NoSuchBucket") throw failure("PATH_NOT_FOUND", "Check the bucket's name.");
      if (name === "CredentialsProviderError" || statusOf(error) === 401 || statusOf(error) === 403)
        throw failure("ACCESS_DENIED", "Check fs.s3a.access.key and fs.s3a.secret.key, and what they are allowed.");
      throw failure("IO_ERROR", "Check fs.s3a.endpoint and fs.s3a.path.style.access, and that the server is running.");
    }
  }
}

/** A listing may have milliseconds where a HEAD has whole seconds. */
function stored(key: string, bytes = 0, modified?: Date, version = ""): StoredObject {
  return { key, bytes, modifiedMs: Math.floor((modified?.getTime() ?? 0) / 1000) * 1000, version };
}

export async function loadS3Store(): Promise<ObjectStore> {
  const [sdk, { Upload }] = await loadOptionalPeer("S3", ["@aws-sdk/client-s3", "@aws-sdk/lib-storage"], () =>
    Promise.all([import("@aws-sdk/client-s3"), import("@aws-sdk/lib-storage")]),
  );
  return {
    open(bucket, settings) {
      if (/^[\w.-]+$/.test(bucket)) return new S3Bucket(sdk, Upload, bucket, s3SettingsOf(bucket, settings));
      const message = "An S3 path is written s3://bucket/key. Keys go in fs.s3a.access.key and fs.s3a.secret.key.";
      throw new MillraceError("INVALID_PATH", message);
    },
  };
}
