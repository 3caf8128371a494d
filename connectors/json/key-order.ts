/**
 * The keys of the records at the head of a file, if those are flat and all keep one order, as a program's output does.
 * It is only a hint: records that follow it are spared some checks.
 */
export function keyOrderOf(head: string): string[] | undefined {
  const keyLists: string[][] = [];
  for (const line of head.split("\n").slice(0, -1)) {
    const record = parsed(line);
    if (!isContainer(record) || Object.values(record).some(isContainer)) return undefined;
    keyLists.push(Object.keys(record));
  }
  const [order] = keyLists.sort((a, b) => b.length - a.length);
  const follows = (keys: readonly string[]): boolean =>
    keys[0] === order[0] && keys.every((key, at) => at === 0 || order.indexOf(key) > order.indexOf(keys[at - 1]));
  return keyLists.every(follows) ? order : undefined;
}

function isContainer(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
