import { FIELD_SIZE, fractionText, MICROS_PER_SECOND, padded } from "./calendar.js";
import { type TypeOf, typeSql } from "./data-type.js";
import type { CalendarInterval } from "./value.js";

export type IntervalField = keyof typeof FIELD_SIZE;

export const INTERVAL_FIELDS = Object.keys(FIELD_SIZE) as IntervalField[];
const SEPARATORS = { year: "", month: "-", day: "", hour: " ", minute: ":", second: ":" };

/** Text such as `INTERVAL '1 02:03' DAY TO MINUTE`, from months or microseconds. */
export function formatInterval(value: number | bigint, type: TypeOf<"yearMonth" | "dayTime">): string {
  let rest = BigInt(value < 0 ? -value : value);
  let text = value < 0 ? "-" : "";
  for (const name of INTERVAL_FIELDS.slice(
    INTERVAL_FIELDS.indexOf(type.start),
    INTERVAL_FIELDS.indexOf(type.end) + 1,
  )) {
    const width = type.kind === "dayTime" && name !== "day" ? 2 : 1;
    text += `${name === type.start ? "" : SEPARATORS[name]}${padded(rest / FIELD_SIZE[name], width)}`;
    rest %= FIELD_SIZE[name];
  }
  if (type.end === "second") text += fractionText(rest);
  return typeSql(type).replace(" ", ` '${text}' `);
}

/** Text such as `1 years 2 days 0.5 seconds`. */
export function formatCalendarInterval({ months, days, micros }: CalendarInterval): string {
  const belowMinute = micros % FIELD_SIZE.minute;
  const size = belowMinute < 0n ? -belowMinute : belowMinute;
  const amounts = {
    years: Math.trunc(months / 12),
    months: months % 12,
    days,
    hours: micros / FIELD_SIZE.hour,
    minutes: (micros % FIELD_SIZE.hour) / FIELD_SIZE.minute,
    seconds: `${belowMinute < 0n ? "-" : ""}${size / MICROS_PER_SECOND}${fractionText(size % MICROS_PER_SECOND)}`,
  };
  const parts = Object.entries(amounts).filter(([, amount]) => String(amount) !== "0");
  return parts.map(([unit, amount]) => `${amount} ${unit}`).join(" ") || "0 seconds";
}
