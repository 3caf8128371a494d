// `input_file_name()`. A plan that calls it is analyzed a second time, with a hidden column in each read of files.
import { unsupported } from "../errors/millrace-error.js";
import { T } from "../plan/data-type.js";
import type { Resolved } from "../plan/resolved-expression.js";
import { reference } from "../plan/resolved-expression.js";
import { FILE_NAME_COLUMN, type ResolvedRelation, type ResolvedRelationOf } from "../plan/resolved-relation.js";
import { relationsIn } from "../plan/traversal.js";
import type { Context, Names } from "./context.js";

const LABEL = "input_file_name()";
const ROW_BY_ROW: readonly ResolvedRelation["kind"][] = ["project", "filter", "generate", "window", "sort", "limit"];

function readsFiles(node: ResolvedRelation): node is ResolvedRelationOf<"files" | "stream"> {
  return node.kind === "files" || (node.kind === "stream" && node.read.paths.length > 0);
}

export function withFileName(leaf: ResolvedRelation, context: Context): ResolvedRelation {
  if (!context.fileNames.carried || !readsFiles(leaf)) return leaf;
  const read = { ...leaf.read, schema: [...(leaf.read.schema ?? []), FILE_NAME_COLUMN] };
  const input = { ...leaf, read, output: [...leaf.output, context.newAttribute(FILE_NAME_COLUMN)] } as typeof leaf;
  return { kind: "project", input, computed: [], output: leaf.output };
}

/** As in Spark, it is empty for a row that comes from no file. */
export function inputFileName({ layers }: Names, context: Context): Resolved {
  const none = { ...context.build.literal("", T.string), label: LABEL };
  const relations = layers.flatMap(({ relation }) => relation ?? []);
  if (!relations.some((relation) => relationsIn(relation).some(readsFiles))) return none;
  for (let node of relations) {
    while ("input" in node && ROW_BY_ROW.includes(node.kind)) node = node.input;
    if (!readsFiles(node)) continue;
    context.fileNames.wanted = true;
    return context.fileNames.carried ? { ...reference(node.output[node.output.length - 1]), label: LABEL } : none;
  }
  throw unsupported(
    `${LABEL} above a join, a union, an aggregation or a common table`,
    "Select it straight after the read.",
  );
}
