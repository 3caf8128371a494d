// Most of a join to CSV is printing, and each static row is printed many times. So its fields are printed once, in its table.
import type { FileWriter, JoinedFields } from "../contracts/file-format.js";
import { builderFor } from "../functions/resolve-call.js";
import { T } from "../plan/data-type.js";
import { type Attribute, type Computed, reference } from "../plan/resolved-expression.js";
import type { ResolvedRelation } from "../plan/resolved-relation.js";
import type { Settings } from "../plan/settings.js";
import { collectColumnIds, expressionsOf, mapInputs, relationsIn } from "../plan/traversal.js";
import { readsStream } from "./planning/normal-form.js";
import { joinsStreams } from "./planning/push-filters.js";

/** The other strings must then be quoted in SQL, which is slower. This many cost what one spared field saves. */
const STRINGS_PER_FIELD = 4;

/** Neighbours in the output. If `part` is set, they all come straight from that static part of the plan. */
interface Stretch {
  readonly columns: Attribute[];
  readonly part: ResolvedRelation | undefined;
}

/**
 * The same query with one column for each stretch of static columns, and the writer for it. Undefined if that would not
 * be quicker.
 */
export function withStaticText(
  plan: ResolvedRelation,
  fields: JoinedFields,
  settings: Settings,
): { readonly query: ResolvedRelation; readonly file: FileWriter } | undefined {
  const stretches = stretchesOf(plan, fields);
  if (!isWorthwhile(stretches)) return undefined;
  const build = builderFor(settings);
  const computed = new Map<ResolvedRelation, Computed[]>();
  let nextId = highestId(plan) + 1;
  const output = stretches.map(({ columns, part }) => {
    if (!part) return columns[0];
    const attribute = { ...columns[0], id: nextId++, type: T.string, nullable: true };
    const expression = build.call("csv_fields", build.literal(fields.separator, T.string), ...columns.map(reference));
    computed.set(part, [...(computed.get(part) ?? []), { attribute, expression }]);
    return attribute;
  });
  const input = mapStaticParts(plan, (part) => {
    const texts = computed.get(part) ?? [];
    const columns = [...part.output, ...texts.map(({ attribute }) => attribute)];
    return { kind: "project", input: part, computed: texts, output: columns };
  });
  return {
    query: { kind: "project", input, computed: [], output },
    file: fields.writer(
      stretches.map(({ columns, part }) => ({ width: columns.length, isPrinted: part !== undefined })),
    ),
  };
}

/** Visits the static parts whose columns can reach the output unchanged. */
function mapStaticParts(node: ResolvedRelation, map: (part: ResolvedRelation) => ResolvedRelation): ResolvedRelation {
  if (!readsStream(node)) return map(node);
  const passesColumnsOn =
    ["project", "filter", "generate"].includes(node.kind) ||
    (node.kind === "join" && !node.parameters && !joinsStreams(node));
  return passesColumnsOn ? mapInputs(node, (input) => mapStaticParts(input, map)) : node;
}

function stretchesOf(plan: ResolvedRelation, fields: JoinedFields): Stretch[] {
  const parts = new Map<number, ResolvedRelation>();
  mapStaticParts(plan, (part) => {
    for (const { id, type } of part.output) if (fields.isPlain(type) && !parts.has(id)) parts.set(id, part);
    return part;
  });
  const stretches: Stretch[] = [];
  for (const column of plan.output) {
    const [part, last] = [parts.get(column.id), stretches.at(-1)];
    if (part && last?.part === part) last.columns.push(column);
    else stretches.push({ columns: [column], part });
  }
  return stretches;
}

function isWorthwhile(stretches: readonly Stretch[]): boolean {
  let [spared, quoted] = [0, 0];
  for (const { columns, part } of stretches) {
    const strings = columns.filter(({ type }) => type.kind === "string").length;
    if (part) spared += columns.length - 1 + (columns.length - strings);
    else quoted += strings;
  }
  return STRINGS_PER_FIELD * spared > quoted;
}

function highestId(plan: ResolvedRelation): number {
  const nodes = relationsIn(plan);
  const ids = new Set(nodes.flatMap(({ output }) => output.map(({ id }) => id)));
  for (const expression of nodes.flatMap(expressionsOf)) collectColumnIds(expression, ids);
  return [...ids].reduce((highest, id) => Math.max(highest, id), 0);
}
