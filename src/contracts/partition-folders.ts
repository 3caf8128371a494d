// Folders named `column=value`, spelt as Hive and Spark spell them.
import { MillraceError } from "../errors/millrace-error.js";

/** A file's partition columns, outermost first, each with its text or null. */
export type Partition = readonly (readonly [column: string, value: string | null])[];

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";
/** A stream makes a partition's folder after its commit, when it is too late for the file system to refuse the name. */
const LONGEST_NAME_BYTES = 255;
const SPECIAL = `"#%'*/:=?\\{[]^\x7F${process.platform === "win32" ? " <>|" : ""}`;

function escaped(text: string): string {
  const hex = (character: string): string => character.charCodeAt(0).toString(16).toUpperCase().padStart(2, "0");
  return Array.from(text, (character) =>
    character < " " || SPECIAL.includes(character) ? `%${hex(character)}` : character,
  ).join("");
}

/** Spark escapes only ASCII. Other tools also escape the UTF-8 bytes of other characters. */
function unescaped(text: string): string {
  return text.replace(/(%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll("%", ""), "hex").toString());
}

/** One folder's name. It has an `=` and no separator, so no value can lead out of the output folder. */
export function partitionFolder(column: string, value: string | null): string {
  const name = `${escaped(column)}=${value ? escaped(value) : NULL_VALUE}`;
  if (Buffer.byteLength(name) <= LONGEST_NAME_BYTES) return name;
  throw new MillraceError(
    "INVALID_PARTITION_VALUE",
    `The folder ${name.slice(0, 40)}… would have a name of more than ${LONGEST_NAME_BYTES} bytes. Partition by a shorter value than \`${column}\`.`,
  );
}

/** Undefined for a folder that is not a partition. */
export function parsePartitionFolder(name: string): Partition[number] | undefined {
  const [, column, value] = /^([^=.][^=]*)=(.*)$/s.exec(name) ?? [];
  return column ? [unescaped(column), value === NULL_VALUE || value === "" ? null : unescaped(value)] : undefined;
}
