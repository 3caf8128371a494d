// Hadoop's globs, which Spark uses: `*`, `?`, `[a-c]`, `[^a]` or `[!a]`, `{a,b}`, and `\` to escape one of them.

import { existsSync } from "node:fs";
import fs from "node:fs/promises";
import path from "node:path";
import { MillraceError } from "../errors/millrace-error.js";
import { ifGone } from "./disk.js";
import { option } from "./options.js";

function invalid(glob: string): MillraceError {
  return new MillraceError("INVALID_GLOB", `${glob} is not a valid glob. Check its brackets, or escape them with \\.`);
}

/** The globs that one with `{a,b}` stands for. An alternative may hold a separator, so this comes first. */
export function alternatives(glob: string): string[] {
  const [, before, choices, after] = /^(.*?)(?<!\\)\{((?:\\.|[^\\{}])*)\}(.*)$/s.exec(glob) ?? [];
  return choices === undefined
    ? [glob]
    : choices.split(/(?<!\\),/).flatMap((choice) => alternatives(before + choice + after));
}

function literally(character: string): string {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

/** Tests one name, with no separator in it. */
export function globMatcher(glob: string): (name: string) => boolean {
  const translate = (token: string, plain?: string, negation?: string, members?: string): string => {
    if (members !== undefined) return `[${negation ? "^" : ""}${members.replace(/[^-]/gsu, literally)}]`;
    if (token.startsWith("*")) return ".*";
    return token === "?" ? "." : literally(plain ?? token);
  };
  const sources = alternatives(glob).map((choice) => choice.replace(/\\(.)|\[([!^]?)([^\]]+)\]|\*+|./gsu, translate));
  try {
    const pattern = new RegExp(`^(?:${sources.join("|")})$`, "su");
    return (name) => pattern.test(name);
  } catch {
    throw invalid(glob);
  }
}

/**
 * What an absolute path or glob names, in the order of the names. The part of it that exists as it is written is
 * never a pattern, so `report[1].csv` is that file if there is one.
 */
export async function expandGlob(glob: string): Promise<string[]> {
  let base = glob;
  while (!existsSync(base) && base !== path.dirname(base)) base = path.dirname(base);
  if (base === glob) return [glob];
  const found: string[][] = [];
  for (const choice of alternatives(path.relative(base, glob))) {
    let places = [base];
    for (const segment of choice.split(path.sep).filter(Boolean)) {
      const matches = globMatcher(segment);
      const inside = async (folder: string): Promise<string[]> => {
        if (!/[*?[\\]/.test(segment)) return [path.join(folder, segment)].filter((place) => existsSync(place));
        const names = await fs.readdir(folder).catch(ifGone([]));
        return names.filter(matches).map((name) => path.join(folder, name));
      };
      places = (await Promise.all(places.map(inside))).flat();
    }
    found.push(places);
  }
  return found.flat().sort();
}

/** The options that choose among a folder's files, for batch reads and streams alike. */
export const FILE_CHOICE_OPTIONS = {
  pathGlobFilter: option.text("Reads only the files whose names match this glob.", undefined),
  recursiveFileLookup: option.flag("Reads the files in all subfolders, and finds no partitions.", false),
};
