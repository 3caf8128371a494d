import { wrongArgument } from "../api/arguments.js";
import { type Checkpoint, parseJson } from "../contracts/checkpoint.js";
import { MillraceError } from "../errors/millrace-error.js";
import { COMMIT_KEY, INTENT_KEY } from "../streaming/journal.js";

/** The places in a batch at which a crash leaves something different behind, in order. */
export const CRASH_POINTS = [
  "before intent",
  "after intent",
  "before commit",
  "after commit",
  "after publish",
] as const;
export type CrashPoint = (typeof CRASH_POINTS)[number];

/** What can happen to a batch: nothing, a clean stop after it, or a crash. */
export const FAULTS = ["none", "restart", ...CRASH_POINTS] as const;
export type Fault = (typeof FAULTS)[number];

/** @internal */
export const CRASH_CODE = "SIMULATED_CRASH";

/** @internal */
export function checkAmong<F extends Fault>(what: string, fault: F, known: readonly F[]): F {
  if (known.includes(fault)) return fault;
  throw wrongArgument(what, `one of "${known.join('", "')}"`, fault);
}

/**
 * The checkpoint, with a crash wherever `diesAt` says. A failed query tidies nothing, so it leaves what a killed one would.
 * @internal
 */
export function crashing(checkpoint: Checkpoint, diesAt: (point: CrashPoint, batchId: number) => boolean): Checkpoint {
  const reach = (point: CrashPoint, batchId: number): void => {
    if (diesAt(point, batchId)) throw new MillraceError(CRASH_CODE, `Batch ${batchId} was made to crash ${point}.`);
  };
  const overrides: Partial<Checkpoint> = {
    async write(changes) {
      const record = changes.find(({ key, value }) => value && (key === INTENT_KEY || key === COMMIT_KEY));
      if (!record?.value) return checkpoint.write(changes);
      const step = record.key === INTENT_KEY ? "intent" : "commit";
      const { batchId } = parseJson<{ batchId: number }>(record.value);
      reach(`before ${step}`, batchId);
      await checkpoint.write(changes);
      reach(`after ${step}`, batchId);
    },
    mark(batchId) {
      reach("after publish", batchId);
      return checkpoint.mark(batchId);
    },
  };
  return new Proxy(checkpoint, {
    get(target, key: keyof Checkpoint) {
      const member = overrides[key] ?? target[key];
      return typeof member === "function" ? member.bind(target) : member;
    },
  });
}
