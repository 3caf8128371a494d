// Folders named `column=value`, spelt as Hive and Spark spell them.

/** A file's partition columns, outermost first, each with its text or null. */
export type Partition = readonly (readonly [column: string, value: string | null])[];

const NULL_VALUE = "__HIVE_DEFAULT_PARTITION__";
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
  return `${escaped(column)}=${value ? escaped(value) : NULL_VALUE}`;
}

/** Undefined for a folder that is not a partition. */
export function parsePartitionFolder(name: string): Partition[number] | undefined {
  const [, column, value] = /^([^=.][^=]*)=(.*)$/s.exec(name) ?? [];
  return column ? [unescaped(column), value === NULL_VALUE || value === "" ? null : unescaped(value)] : undefined;
}
