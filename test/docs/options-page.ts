// Writes docs/options.md, laid out as the formatter would leave it.
import { withoutEffect } from "../../src/contracts/tuning-options.js";
import { anchorOf } from "./pages.js";

const NO_EFFECT = withoutEffect("any").any.description;
const SIZES = { g: 2 ** 30, m: 2 ** 20, k: 2 ** 10 };
const DURATIONS = { " hours": 3_600_000, " minutes": 60_000, " seconds": 1000 };
/** What goes without saying, given an option's default or its description. */
const PLAIN_KINDS = /^(text|true or false|a whole number|a size|a length of time)/;

const code = (text) => `\`${text.replaceAll("\r", "\\r").replaceAll("\n", "\\n")}\``;

function inUnits(number, units) {
  const [unit, size] = Object.entries(units).find(([, size]) => number > 0 && number % size === 0) ?? ["", 1];
  return `${number / size}${unit}`;
}

function defaultOf({ fallback, expects }) {
  if (fallback === undefined || typeof fallback === "object") return "";
  if (fallback === "") return "Empty";
  if (expects.startsWith("a size")) return code(inUnits(fallback, SIZES));
  if (expects.startsWith("a length of time")) return code(inUnits(fallback, DURATIONS));
  return code(String(fallback));
}

function meaningOf({ description, expects }) {
  if (PLAIN_KINDS.test(expects)) return description;
  if (!expects.startsWith("one of ")) return `${description} Give ${expects}.`;
  const choices = expects.slice("one of ".length).split(", ").map(code);
  return `${description} ${choices.length > 1 ? "One of" : "Only"} ${choices.join(", ")}.`;
}

function table(rows) {
  const cells = rows.map((row) => row.map((cell) => cell.replaceAll("|", "\\|")));
  const widths = cells[0].map((_, column) => Math.max(...cells.map((row) => row[column].length)));
  const line = (row) => `| ${row.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [cells[0], widths.map((width) => "-".repeat(width)), ...cells.slice(1)].map(line).join("\n");
}

function section([heading, introduction, declarations, defaults = {}]) {
  const entries = Object.entries(declarations);
  const idle = entries.filter(([, { description }]) => description === NO_EFFECT);
  const rows = entries
    .filter((entry) => !idle.includes(entry))
    .map(([name, declared]) => [
      [name, ...(declared.aliases ?? [])].map(code).join(", "),
      defaults[name] ?? defaultOf(declared),
      meaningOf(declared),
    ]);
  const accepted = idle.length > 0 && `Accepted, with no effect: ${idle.map(([name]) => code(name)).join(", ")}.`;
  return [`## ${heading}`, introduction, table([["Name", "Default", "Meaning"], ...rows]), accepted].filter(Boolean);
}

export function optionsPage(sections) {
  const introduction = [
    "Give an option with `option(name, value)`, with `options({ … })`, in the last argument of a method such as `csv`, or in",
    "SQL's `OPTIONS (…)`. Letter case does not matter in its name, and an unknown one is an error. A size is a number of bytes,",
    "or has a unit as in `512k` and `64m`. A length of time is written as `30 seconds` or `15m`, but an option whose name ends",
    "in `Ms` or `.ms` is a number of milliseconds.",
  ];
  return `${[
    "<!-- Generated from the declarations by `npx vitest run test/docs/options --update`. -->\n# Options and settings",
    introduction.join("\n"),
    sections.map(([heading]) => `[${heading}](#${anchorOf(heading)})`).join(" ·\n"),
    ...sections.flatMap(section),
  ].join("\n\n")}\n`;
}
