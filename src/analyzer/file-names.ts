// `input_file_name()` and `_metadata`. A plan that uses one is analyzed a second time, with hidden columns in each read of files.
import { MillraceError, unsupported } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import type { ExpressionOf } from "../plan/expression.js";
import { FILE_METADATA_COLUMN } from "../plan/file-metadata.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { reference } from "../plan/resolved-expression.js";
import { FILE_NAME_COLUMN, type ResolvedRelation, type ResolvedRelationOf } from "../plan/resolved-relation.js";
import { sameName } from "../plan/settings.js";
import { inputsOf, relationsIn } from "../plan/traversal.js";
import type { Context, Names } from "./context.js";
import { hasQualifier } from "./names.js";

type Read = ResolvedRelationOf<"files" | "stream">;

const LABEL = "input_file_name()";
const METADATA = "_metadata";
const HIDDEN_COLUMNS = [FILE_METADATA_COLUMN, FILE_NAME_COLUMN];
const ROW_BY_ROW: readonly ResolvedRelation["kind"][] = [
  "project",
  "filter",
  "generate",
  "window",
  "sort",
  "limit",
  "watermark",
  "observe",
];

function readsFiles(node: ResolvedRelation): node is Read {
  return node.kind === "files" || (node.kind === "stream" && node.read.paths.length > 0);
}

export function withFileName(leaf: ResolvedRelation, context: Context): ResolvedRelation {
  if (!context.fileNames.carried || !readsFiles(leaf)) return leaf;
  const read = { ...leaf.read, schema: [...(leaf.read.schema ?? []), ...HIDDEN_COLUMNS] };
  const output = [...leaf.output, ...HIDDEN_COLUMNS.map((column) => context.newAttribute(column))];
  return { kind: "project", input: { ...leaf, read, output } as typeof leaf, computed: [], output: leaf.output };
}

/** The reads of files whose columns reach the top of the relation. */
function readsBeneath(relation: ResolvedRelation, throughJoins: boolean): Read[] {
  let node = relation;
  while ("input" in node && ROW_BY_ROW.includes(node.kind)) node = node.input;
  if (readsFiles(node)) return [node];
  if (node.kind !== "join" || !throughJoins) return [];
  const sides = inputsOf(node).slice(0, node.type === "semi" || node.type === "anti" ? 1 : 2);
  return sides.flatMap((side) => readsBeneath(side, true));
}

/** As in Spark, it is empty for a row that comes from no file. */
export function inputFileName({ layers }: Names, context: Context): Resolved {
  const none = { ...context.build.literal("", T.string), label: LABEL };
  const relations = layers.flatMap(({ relation }) => relation ?? []);
  if (!relations.some((relation) => relationsIn(relation).some(readsFiles))) return none;
  const [read] = relations.flatMap((relation) => readsBeneath(relation, false));
  if (!read)
    throw unsupported(
      `${LABEL} above a join, a union, an aggregation or a common table`,
      "Select it straight after the read.",
    );
  context.fileNames.wanted = true;
  return context.fileNames.carried ? { ...reference(read.output[read.output.length - 1]), label: LABEL } : none;
}

/** For a name that is no column: the `_metadata` that it means, and the fields that it goes on to. */
export function fileMetadata(
  { path, of }: ExpressionOf<"column">,
  { layers }: Names,
  context: Context,
): { readonly whole: Resolved; readonly fields: readonly string[] } | undefined {
  const position = path.findIndex((part) => sameName(part, METADATA, context.settings));
  if (position < 0) return undefined;
  const owners = of
    ? (context.occurrences.get(of) ?? []).flatMap(({ scope }) => scope.columns)
    : layers
        .flatMap(({ columns, hidden }) => [...columns, ...hidden])
        .filter((column) => hasQualifier(column, path.slice(0, position), context));
  const ids = new Set(owners.map(({ attribute }) => attribute.id));
  const beneath = new Set(layers.flatMap(({ relation }) => (relation ? readsBeneath(relation, true) : [])));
  const [read, other] = [...beneath].filter(
    ({ output }) => (position === 0 && !of) || output.some(({ id }) => ids.has(id)),
  );
  if (!read) return undefined;
  if (other)
    throw new MillraceError(
      "AMBIGUOUS_REFERENCE",
      `\`${METADATA}\` could be that of either side of the join. Qualify it with a table's alias.`,
    );
  context.fileNames.wanted = true;
  // Until the second analysis, any column of the right type will do.
  const attribute = context.fileNames.carried
    ? read.output[read.output.length - 2]
    : context.newAttribute(FILE_METADATA_COLUMN);
  return { whole: { ...reference(attribute), label: METADATA }, fields: path.slice(position + 1) };
}
