// Steps between a stream and its sink, to see the rows and to tell the sink's queries from the program's.
import type { Sink, SinkBatch, WrittenFiles } from "../contracts/sink.js";
import type { Relation } from "../plan/relation.js";
import { writtenInputsOf } from "../plan/traversal.js";

/** The tables that hold streams' batches, and the rows of their samples. */
export const streamRows = new WeakSet<object>();

/** Parents first. */
export function nodesOf(root: Relation): Relation[] {
  const found = new Set([root]);
  for (const plan of found) for (const input of writtenInputsOf(plan)) found.add(input);
  return [...found];
}

/** Whether a query is a part of a stream's batch, as a sink's are, and so no run of its own. */
export function isStreamWork(root: Relation): boolean {
  return nodesOf(root).some((plan) =>
    plan.kind === "held" ? streamRows.has(plan.table) : plan.kind === "local" && streamRows.has(plan.rows),
  );
}

/** The sink, with `onTaken` called on the rows that it takes. It is awaited before the batch goes on. */
export function tapped(
  sink: Sink<unknown>,
  onTaken: (taken: Relation | WrittenFiles) => Promise<void> | undefined,
): Sink<unknown> {
  const write = async (batch: SinkBatch): Promise<unknown> => {
    let sampling: Promise<void> | undefined;
    const hold = async (): Promise<Relation> => {
      const held = await batch.hold();
      if (held.kind === "held") streamRows.add(held.table);
      sampling = onTaken(held);
      return held;
    };
    const writeFiles: SinkBatch["writeFiles"] = async (...args) => {
      const written = await batch.writeFiles(...args);
      await onTaken(written);
      return written;
    };
    return sink.write(overriding(batch, { hold, writeFiles })).finally(() => sampling);
  };
  return overriding(sink, { write });
}

/** The object with some methods replaced. Its others still see its private members. */
function overriding<O extends object>(object: O, methods: Partial<O>): O {
  return new Proxy(object, {
    get(target, key) {
      const value = Reflect.get(key in methods ? methods : target, key);
      return typeof value === "function" ? value.bind(target) : value;
    },
  });
}
