import { jsonChange, readJson } from "../../src/contracts/checkpoint.js";
import { type Option, option, readOptions } from "../../src/contracts/options.js";
import type { Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { PARTITION_OPTIONS, POSITION_KEY, type RateRows, rateSchema, rateSlice } from "./rate-rows.js";

const UNIT_SECONDS: Readonly<Record<string, number>> = { us: 1e-6, ms: 1e-3, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };

const rampUpTime: Option<number> = {
  description: "How long the rate takes to rise to `rowsPerSecond`.",
  expects: "a time such as 30s, 5m or 1h",
  fallback: 0,
  parse(text) {
    const [, digits, unit = "s"] = /^(\d+)(us|ms|s|min|m|h|d)?$/.exec(text.trim().toLowerCase()) ?? [];
    return digits === undefined ? undefined : Math.floor(Number(digits) * UNIT_SECONDS[unit]);
  },
};

const OPTIONS = {
  rowsPerSecond: option.integer("Rows for each whole second since the checkpoint was made.", 1),
  rampUpTime,
  ...PARTITION_OPTIONS,
};

/** What is committed: the seconds since `start`, which is in milliseconds, and the next value. */
interface Position {
  readonly start: number;
  readonly second: number;
  readonly value: number;
}

/** It names its rows outright, so that a batch that runs again under other options still has the same ones. */
interface Range extends RateRows {
  readonly second: number;
}

/** How many rows the first seconds give. While it ramps up, the rate rises each second by the same whole number. */
export function valueAtSecond(second: number, rowsPerSecond: number, rampUpSeconds: number): number {
  const rising = Math.min(second, rampUpSeconds);
  const rise = Math.floor(rowsPerSecond / (rampUpSeconds + 1));
  return ((rising * (rising + 1)) / 2) * rise + (second - rising) * rowsPerSecond;
}

async function open({ read, store, clock, live, wake }: SourceContext): Promise<Source<Range>> {
  const { rowsPerSecond, rampUpTime: rampUp } = readOptions(OPTIONS, read.options);
  let position = (await readJson<Position>(store, POSITION_KEY)) ?? { start: clock.now(), second: 0, value: 0 };
  await store.write([jsonChange(POSITION_KEY, position)]);
  const elapsed = (): number => Math.floor((clock.now() - position.start) / 1000);
  let sealedAt: number | undefined;
  const latest = (): number => sealedAt ?? elapsed();
  let cancel = (): void => {};
  const tick = (): void => {
    wake();
    cancel = clock.at(position.start + 1000 * (elapsed() + 1), tick);
  };
  if (live) tick();

  return {
    description: `RateStreamV2[rowsPerSecond=${rowsPerSecond}, rampUpTimeSeconds=${rampUp}]`,
    logsInput: false,
    hasPending: () => latest() > position.second,
    async plan() {
      const second = latest();
      if (second <= position.second) return undefined;
      const count =
        valueAtSecond(second, rowsPerSecond, rampUp) - valueAtSecond(position.second, rowsPerSecond, rampUp);
      const end = position.value + count;
      if (!Number.isSafeInteger(end))
        throw new MillraceError("INCORRECT_END_OFFSET", "The rate source has run out of values. Lower rowsPerSecond.");
      const step = (1000 * (second - position.second)) / Math.max(count, 1);
      return { second, first: position.value, end, time: position.start + 1000 * position.second, step };
    },
    async read(range) {
      const next = { start: position.start, second: range.second, value: range.end };
      const committed = (): void => {
        position = next;
      };
      return rateSlice(range, next, { endOffset: range.second, committed });
    },
    catchUp: async () => {},
    async seal() {
      sealedAt = latest();
      cancel();
    },
  };
}

export const rateSource: SourceProvider = { options: OPTIONS, schema: async (read) => rateSchema(read), open };
