import type { Connectors } from "../../../contracts/connectors.js";
import { type Bucket, type ObjectUri, parseObjectUri } from "../../../contracts/object-store.js";
import type { Execution } from "../execution.js";

/** An object store serves each transfer slowly and many at once. */
const TRANSFERS_AT_ONCE = 8;

/** Undefined unless the location is in an object store that the engine has. */
export function objectUriOf(location: string, { objectStores }: Connectors): ObjectUri | undefined {
  const uri = parseObjectUri(location);
  return uri && Object.hasOwn(objectStores, uri.scheme) ? uri : undefined;
}

export async function withBucket<R>(
  uri: ObjectUri,
  { runtime, tools }: Execution,
  work: (bucket: Bucket) => Promise<R>,
): Promise<R> {
  const bucket = (await runtime.connectors.objectStores[uri.scheme]()).open(uri.bucket, tools.settings);
  return work(bucket).finally(() => bucket.close());
}

/** Transfers several at once. After a failure it starts no more, and waits for those that have started. */
export async function transferAll<I>(items: readonly I[], transfer: (item: I) => Promise<void>): Promise<void> {
  const errors: unknown[] = [];
  let next = 0;
  const work = async (): Promise<void> => {
    while (errors.length === 0 && next < items.length)
      await transfer(items[next++]).catch((error: unknown) => errors.push(error));
  };
  await Promise.all(Array.from({ length: TRANSFERS_AT_ONCE }, work));
  if (errors.length > 0) throw errors[0];
}
