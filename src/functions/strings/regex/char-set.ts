export type Range = readonly [first: number, last: number];

/** A set of code points. Sets of plain ranges stay plain under every operation, so that RE2 can take them. */
export type CharSet =
  | { readonly kind: "ranges"; readonly ranges: readonly Range[] }
  /** A Unicode property, by the name that JavaScript gives it. */
  | { readonly kind: "property"; readonly name: string }
  /** Whatever differs from a member of the set only in case, by Unicode's rules. */
  | { readonly kind: "anyCase"; readonly set: CharSet }
  | { readonly kind: "not"; readonly set: CharSet }
  | { readonly kind: "union"; readonly sets: readonly CharSet[] };

const LAST_CODE_POINT = 0x10ffff;

function ranges(unsorted: readonly Range[]): CharSet {
  const merged: [number, number][] = [];
  for (const [first, last] of unsorted.toSorted((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return { kind: "ranges", ranges: merged };
}

export function between(first: number, last: number): CharSet {
  return { kind: "ranges", ranges: [[first, last]] };
}

/** The set of a list such as `a-z_`. */
export function listed(list: string): CharSet {
  return ranges([...list.matchAll(/(.)(?:-(.))?/gs)].map(([, a, b = a]) => [a.charCodeAt(0), b.charCodeAt(0)]));
}

export const ANY_CHARACTER = between(0, LAST_CODE_POINT);

export function union(...sets: readonly CharSet[]): CharSet {
  const plain = ranges(sets.flatMap((set) => (set.kind === "ranges" ? set.ranges : [])));
  if (sets.every(({ kind }) => kind === "ranges")) return plain;
  return sets.length === 1
    ? sets[0]
    : { kind: "union", sets: [plain, ...sets.filter(({ kind }) => kind !== "ranges")] };
}

export function not(set: CharSet): CharSet {
  if (set.kind === "not") return set.set;
  if (set.kind !== "ranges") return { kind: "not", set };
  const starts = [0, ...set.ranges.map(([, last]) => last + 1)];
  const gaps = starts.map((start, index): Range => [start, (set.ranges[index]?.[0] ?? LAST_CODE_POINT + 1) - 1]);
  return { kind: "ranges", ranges: gaps.filter(([first, last]) => first <= last) };
}

export function intersection(a: CharSet, b: CharSet): CharSet {
  return not(union(not(a), not(b)));
}

/** A range with the other case of each ASCII letter in it. */
export function eitherAsciiCase(first: number, last: number): CharSet {
  const shifted = (low: number, high: number, by: number): Range[] =>
    first <= high && last >= low ? [[Math.max(first, low) + by, Math.min(last, high) + by]] : [];
  return ranges([[first, last], ...shifted(0x41, 0x5a, 0x20), ...shifted(0x61, 0x7a, -0x20)]);
}

/** The one code point of a set that has no other. */
export function onlyMember(set: CharSet): number | undefined {
  if (set.kind !== "ranges" || set.ranges.length !== 1) return undefined;
  const [[first, last]] = set.ranges;
  return first === last ? first : undefined;
}

/** Whether the set is sure to hold only characters of one UTF-16 unit. */
export function isNarrow(set: CharSet): boolean {
  return (
    set.kind === "ranges" && set.ranges.every(([first, last]) => last < 0xd800 || (first > 0xdfff && last <= 0xffff))
  );
}

function mapCase(code: number, method: "toUpperCase" | "toLowerCase"): number {
  const [mapped, more] = String.fromCodePoint(code)[method]();
  return more === undefined ? (mapped.codePointAt(0) as number) : code;
}

/** One code point that stands for all the cases of a letter. */
export function foldCase(code: number): number {
  const dottedCapitalI = 0x130;
  return code === dottedCapitalI ? 0x69 : mapCase(mapCase(code, "toUpperCase"), "toLowerCase");
}

type Membership = (code: number) => boolean;

function uncachedMembership(set: CharSet): Membership {
  switch (set.kind) {
    case "ranges":
      return (code) => set.ranges.some(([first, last]) => code >= first && code <= last);
    case "property": {
      const pattern = new RegExp(`\\p{${set.name}}`, "u");
      return (code) => pattern.test(String.fromCodePoint(code));
    }
    case "anyCase": {
      const only = onlyMember(set.set);
      if (only !== undefined) return (code) => foldCase(code) === foldCase(only);
      const has = uncachedMembership(set.set);
      return (code) => has(code) || has(mapCase(code, "toUpperCase")) || has(foldCase(code));
    }
    case "not": {
      const has = uncachedMembership(set.set);
      return (code) => !has(code);
    }
    case "union": {
      const members = set.sets.map(uncachedMembership);
      return (code) => members.some((has) => has(code));
    }
  }
}

export function membership(set: CharSet): Membership {
  const only = onlyMember(set);
  if (only !== undefined) return (code) => code === only;
  const has = uncachedMembership(set);
  const ascii = Array.from({ length: 0x80 }, (_, code) => has(code));
  return (code) => (code < 0x80 ? ascii[code] : has(code));
}
