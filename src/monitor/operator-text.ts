// Names a plan's operators as their user would.
import { redactOptions } from "../errors/redact.js";
import { capitalized } from "../plan/plan-text.js";
import type { RawOptions } from "../plan/relation.js";
import type { Computed, Resolved } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import { relationsIn } from "../plan/traversal.js";
import { durationText } from "./figures.js";

export type OperatorText = readonly [name: string, detail: string];

const PLACE_OPTIONS = /^(path|url|dbtable|topic|subscribe|subscribePattern|assign)$/i;

/** Where a source reads or a sink writes. */
export function placeOf(paths: readonly string[], given: RawOptions): string {
  const options = Object.entries(redactOptions(given));
  const value = (name: string): string | undefined => options.find(([key]) => key.toLowerCase() === name)?.[1];
  const address = value("port") === undefined ? [] : [`${value("host") ?? "localhost"}:${value("port")}`];
  const named = options.flatMap(([key, text]) => (PLACE_OPTIONS.test(key) ? [text] : []));
  return [...new Set([...paths, ...address, ...named])].join(", ");
}

function names(columns: readonly { readonly name: string }[]): string {
  return columns.map(({ name }) => name).join(", ");
}

/** The label of a time window has its length, slide and offset in microseconds. */
function labelOf({ label }: Resolved): string {
  const text = (micros: string): string => durationText(Number(micros) / 1000);
  return label.replace(
    /\b(window\([^,]+), (\d+), (\d+), (-?\d+)\)/,
    (_, call, length, slide, offset) =>
      `${call}, ${text(length)}${slide === length ? "" : ` every ${text(slide)}`}${offset === "0" ? "" : ` from ${text(offset)}`})`,
  );
}

function computedText({ attribute, expression }: Computed): string {
  return attribute.name === expression.label ? attribute.name : `${labelOf(expression)} AS ${attribute.name}`;
}

function isNew({ attribute, expression }: Computed): boolean {
  return expression.kind !== "column" || attribute.name !== expression.label;
}

/** Whether it only chooses columns, or names the results of the operator beneath it: neither is worth a box. */
export function onlyChooses(plan: ResolvedRelation): boolean {
  if (plan.kind === "setOperation") return plan.inputs.length === 1;
  if (plan.kind !== "project" || plan.placement) return false;
  const namesResults = plan.input.kind === "aggregate" || plan.input.kind === "window";
  return plan.computed.every((column) => (namesResults ? column.expression.kind === "column" : !isNew(column)));
}

/** The plan without the steps by which `show()` turns its rows into text. */
export function asWritten(plan: ResolvedRelation): ResolvedRelation {
  const isCell = ({ expression }: Computed): boolean => /^to_pretty_string\(c\d+\)$/.test(expression.label);
  const shows = plan.kind === "project" && plan.computed.length > 0 && plan.computed.every(isCell);
  return shows && plan.input.kind === "project" ? plan.input.input : plan;
}

/** `aliases` has the names that the results of aggregates and windows are given further on, by their ids. */
export function operatorText(plan: ResolvedRelation, aliases: ReadonlyMap<number, string>): OperatorText {
  const result = ({ attribute, expression }: Computed): string =>
    computedText({ attribute: { ...attribute, name: aliases.get(attribute.id) ?? expression.label }, expression });
  switch (plan.kind) {
    case "files":
      return [`Read ${plan.read.format}`, placeOf(plan.read.paths, plan.read.options)];
    case "stream":
      return [`Stream ${plan.read.format}`, placeOf(plan.read.paths, plan.read.options)];
    case "local":
    case "values":
      return ["Local rows", names(plan.output)];
    case "held":
      return ["Stored rows", names(plan.output)];
    case "range":
      return ["Range", `${plan.start} to ${plan.end}${plan.step === 1n ? "" : `, step ${plan.step}`}`];
    case "project":
      return plan.placement
        ? ["Repartition", `${plan.placement.count} partitions`]
        : ["Select", plan.computed.filter(isNew).map(computedText).join(", ")];
    case "window":
      return ["Window", plan.computed.map(result).join(", ")];
    case "filter":
      return ["Filter", plan.condition.label];
    case "generate":
      return ["Generate", `${labelOf(plan.generator)} AS ${names(plan.generated)}`];
    case "join":
      return [`${capitalized(plan.type)} join`, plan.condition?.label ?? ""];
    case "setOperation":
      return [capitalized(plan.operator), plan.all ? "all rows" : "distinct rows"];
    case "aggregate": {
      const by = plan.groups.length > 0 ? `by ${plan.groups.map(({ expression }) => expression.label).join(", ")}` : "";
      return ["Aggregate", `${plan.aggregates.map(result).join(", ")} ${by}`.trim()];
    }
    case "deduplicate":
      return ["Drop duplicates", `by ${names(plan.keys)}`];
    case "sort":
      return ["Sort", plan.order.map(({ child, descending }) => child.label + (descending ? " DESC" : "")).join(", ")];
    case "limit":
      return ["Limit", `${plan.count ?? "all"} rows${plan.offset > 0 ? `, after ${plan.offset}` : ""}`];
    case "watermark":
      return ["Watermark", `${plan.eventTime.name}, ${durationText(plan.delayMs)} delay`];
    case "observe":
      return ["Observe", plan.name];
    case "shared":
      return ["Common table", plan.name];
    default:
      return [capitalized(plan.kind.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`)), names(plan.output)];
  }
}

export function aliasesIn(root: ResolvedRelation): Map<number, string> {
  const columns = relationsIn(root, { subqueries: true }).flatMap((plan) =>
    plan.kind === "project" && onlyChooses(plan) ? plan.computed : [],
  );
  return new Map(
    columns.flatMap(({ attribute, expression }) =>
      expression.kind === "column" ? [[expression.id, attribute.name]] : [],
    ),
  );
}
