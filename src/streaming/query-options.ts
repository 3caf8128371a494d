import { durationOption } from "../contracts/duration.js";
import { type OptionValues, option } from "../contracts/options.js";
import { MillraceError } from "../errors/millrace-error.js";
import type { QUERY_OPTION_NAMES } from "../plan/command.js";

/** The options that need a watermark. */
const EVENT_TIME_OPTIONS = {
  lateRowsPath: option.text("A folder in which rows that are too late are kept, as JSON lines.", undefined),
  idleTimeout: durationOption("How long an input may be quiet before it stops holding windows open.", undefined),
  maxEventTimeJump: durationOption(
    "How far one time stamp may move the watermark, and how far ahead of the clock it may be.",
    undefined,
  ),
};

/** The options of every streaming query, whatever its sink. */
export const QUERY_OPTIONS = {
  checkpointLocation: option.text("The folder in which the query keeps its progress and state.", undefined),
  ...EVENT_TIME_OPTIONS,
} satisfies Record<(typeof QUERY_OPTION_NAMES)[number], unknown>;

export type QueryOptions = OptionValues<typeof QUERY_OPTIONS>;

export function checkEventTimeOptions(options: QueryOptions, hasWatermark: boolean): void {
  const given = Object.entries(options).find(([name, value]) => name in EVENT_TIME_OPTIONS && value !== undefined);
  if (!given || hasWatermark) return;
  throw new MillraceError(
    "OPTION_NEEDS_WATERMARK",
    `\`${given[0]}\` needs a watermark. Call withWatermark(), or leave the option out.`,
  );
}
