import { MillraceError } from "../../errors/millrace-error.js";
import { CATALOG_NAME, DEFAULT_DATABASE, GLOBAL_TEMPORARY_DATABASE, type StatementOf } from "../../plan/command.js";
import type { CatalogHost } from "./saved-names.js";
import { drop } from "./tables.js";

export async function createDatabase({ saved }: CatalogHost, statement: StatementOf<"createDatabase">): Promise<void> {
  const { comment, properties, whenExists } = statement;
  const name = saved.databaseName(statement.name);
  if (name === GLOBAL_TEMPORARY_DATABASE) {
    throw new MillraceError(
      "RESERVED_DATABASE_NAME",
      `\`${name}\` is where global temporary views are. Choose another name.`,
    );
  }
  const made =
    name !== DEFAULT_DATABASE &&
    (await saved.warehouse.createDatabase(name, { kind: "database", comment, properties }));
  if (made || whenExists === "ignore") return;
  throw new MillraceError(
    "SCHEMA_ALREADY_EXISTS",
    `The database \`${name}\` exists already. Add IF NOT EXISTS, or choose another name.`,
  );
}

export async function dropDatabase(session: CatalogHost, statement: StatementOf<"dropDatabase">): Promise<void> {
  const { saved } = session;
  const { warehouse } = saved;
  const name = saved.databaseName(statement.name);
  if (name === DEFAULT_DATABASE) {
    throw new MillraceError(
      "UNSUPPORTED_FEATURE.DROP_DATABASE",
      "The default database cannot be dropped. Drop its tables.",
    );
  }
  if (statement.ifExists && !(await warehouse.database(name))) return;
  await saved.database(name);
  const tables = await warehouse.tables(name);
  if (tables.length > 0 && !statement.cascade) {
    throw new MillraceError(
      "SCHEMA_NOT_EMPTY",
      `The database \`${name}\` has tables or views. Drop them first, or add CASCADE.`,
    );
  }
  for (const table of tables) await drop(session, [name, table], false, true);
  await warehouse.dropDatabase(name);
}

export async function useDatabase(
  { saved, state: { configuration } }: CatalogHost,
  name: readonly string[],
): Promise<void> {
  const database = saved.databaseName(name);
  if (name.length === 1 && database === CATALOG_NAME) return;
  await saved.database(database);
  configuration.currentDatabase = database;
}
