import type { Option } from "./options.js";

const UNITS: readonly (readonly [spelling: RegExp, milliseconds: number])[] = [
  [/^(ms|milliseconds?)$/, 1],
  [/^(s|seconds?)$/, 1000],
  [/^(m|min|minutes?)$/, 60_000],
  [/^(h|hours?)$/, 3_600_000],
  [/^(d|days?)$/, 86_400_000],
];

/** An option whose value is in milliseconds. */
export function durationOption<F extends number | undefined>(description: string, fallback: F): Option<number | F> {
  return {
    description,
    expects: 'a length of time such as "30 seconds" or 15m',
    fallback,
    parse(text) {
      const [, count, unit = ""] = /^(\d{1,12}) ?([a-z]+)$/.exec(text.trim().toLowerCase()) ?? [];
      const milliseconds = UNITS.find(([spelling]) => spelling.test(unit))?.[1];
      return text === "0" ? 0 : milliseconds && Number(count) * milliseconds;
    },
  };
}
