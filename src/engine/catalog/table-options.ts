import { type Connectors, loadConnector } from "../../contracts/connectors.js";
import { checkOptions, type Declarations } from "../../contracts/options.js";
import type { RawOptions } from "../../plan/relation.js";
import { LISTING_OPTIONS } from "../duckdb/files/listing.js";
import { WRITING_OPTIONS } from "../duckdb/files/write-options.js";
import type { TableOptions } from "../engine.js";

/** A table has one list of options, while a read and a write each refuse those that only the other knows. */
export async function tableOptions(connectors: Connectors, name: string, given: RawOptions): Promise<TableOptions> {
  const format = await loadConnector(connectors.formats, name, "file format");
  checkOptions(`A ${name} table`, given, format.readOptions, format.writeOptions, LISTING_OPTIONS, WRITING_OPTIONS);
  return {
    readOptions: declaredIn({ ...format.readOptions, ...LISTING_OPTIONS }, given),
    writeOptions: declaredIn({ ...format.writeOptions, ...WRITING_OPTIONS }, given),
  };
}

function declaredIn(declarations: Declarations, given: RawOptions): RawOptions {
  const spellings = Object.entries(declarations).flatMap(([name, { aliases = [] }]) => [name, ...aliases]);
  const known = new Set(spellings.map((spelling) => spelling.toLowerCase()));
  return Object.fromEntries(Object.entries(given).filter(([key]) => known.has(key.toLowerCase())));
}
