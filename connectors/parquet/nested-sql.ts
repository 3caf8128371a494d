// SQL that converts the parts of nested values. A conversion that changes nothing gives its input back.

export type Convert = (sql: string, depth: number) => string;

export function eachElement(list: string, depth: number, convert: Convert): string {
  const element = `e${depth}`;
  const converted = convert(element, depth + 1);
  return converted === element ? list : `list_transform(${list}, lambda ${element}: ${converted})`;
}

export function eachEntry(map: string, depth: number, key: Convert, value: Convert): string {
  const entry = `e${depth}`;
  const parts = [`struct_extract(${entry}, 'key')`, `struct_extract(${entry}, 'value')`];
  const converted = [key(parts[0], depth + 1), value(parts[1], depth + 1)];
  if (converted.every((sql, index) => sql === parts[index])) return map;
  return `map_from_entries(list_transform(map_entries(${map}), lambda ${entry}: struct_pack(k := ${converted[0]}, v := ${converted[1]})))`;
}

export function fieldAt(struct: string, index: number): string {
  return `struct_extract_at(${struct}, ${index + 1})`;
}

/** A struct of the named values, or null where `struct` is. A cast will not do, since it pairs fields by name. */
export function rebuilt(struct: string, fields: readonly (readonly [name: string, sql: string])[]): string {
  return `CASE WHEN ${struct} IS NOT NULL THEN struct_pack(${fields.map(([name, sql]) => `${name} := ${sql}`).join(", ")}) END`;
}
