/** The only way that users' text enters DuckDB SQL, other than as a bound parameter. */
export function quoteString(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  // NUL would end the statement's text, and it marks the slots in compiled SQL.
  return text.includes("\0") ? `(${quoted.replaceAll("\0", "' || chr(0) || '")})` : quoted;
}

export function quoteIdentifier(name: string): string {
  return `"${name.replaceAll('"', '""').replaceAll("\0", "\uFFFD")}"`;
}

/** A path to read. DuckDB takes every such path as a glob, so its wildcards are escaped. */
export function quoteReadPath(path: string): string {
  return quoteString(path.replace(/[[*?]/g, "[$&]"));
}
