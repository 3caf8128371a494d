import { unsupported } from "../../../errors/millrace-error.js";
import { ANY_CHARACTER, type CharSet, intersection, listed, not, union } from "./char-set.js";

export const LINE_TERMINATORS = "\n\r\u0085\u2028\u2029";

function properties(...names: readonly string[]): CharSet {
  return union(...names.map((name): CharSet => ({ kind: "property", name })));
}

const POSIX: Readonly<Record<string, string>> = {
  ASCII: "\0-\x7f",
  Alnum: "a-zA-Z0-9",
  Alpha: "a-zA-Z",
  Blank: " \t",
  Cntrl: "\0-\x1f\x7f",
  Digit: "0-9",
  Graph: "!-~",
  Lower: "a-z",
  Print: " -~",
  Punct: "!-/:-@[-`{-~",
  Space: " \t-\r",
  Upper: "A-Z",
  XDigit: "0-9a-fA-F",
  L1: "\0-\xff",
};

const graphic = (): CharSet => not(properties("Z", "Cc", "Cs", "Cn"));

/** By the upper-case names that follow `Is`. Under the flag U the POSIX names mean these too. */
const UNICODE: Readonly<Record<string, string | (() => CharSet)>> = {
  ALPHA: "Alphabetic",
  ALPHABETIC: "Alphabetic",
  ALNUM: "Alphabetic Nd",
  ASSIGNED: "Assigned",
  BLANK: () => union(properties("Zs"), listed("\t")),
  CNTRL: "Cc",
  CONTROL: "Cc",
  DIGIT: "Nd",
  GRAPH: graphic,
  HEXDIGIT: "Nd Hex_Digit",
  IDEOGRAPHIC: "Ideographic",
  JOINCONTROL: "Join_Control",
  LETTER: "L",
  LOWER: "Lowercase",
  LOWERCASE: "Lowercase",
  NONCHARACTERCODEPOINT: "Noncharacter_Code_Point",
  PRINT: () => union(graphic(), properties("Zs")),
  PUNCT: "P",
  PUNCTUATION: "P",
  SPACE: "White_Space",
  TITLECASE: "Lt",
  UPPER: "Uppercase",
  UPPERCASE: "Uppercase",
  WHITESPACE: "White_Space",
  WORD: "Alphabetic M Nd Pc Join_Control",
  XDIGIT: "Nd Hex_Digit",
};

const JAVA: Readonly<Record<string, string | (() => CharSet)>> = {
  all: () => ANY_CHARACTER,
  LC: "Lu Ll Lt",
  LD: "L Nd",
  javaAlphabetic: "Alphabetic",
  javaDefined: "Assigned",
  javaDigit: "Nd",
  javaIdeographic: "Ideographic",
  javaISOControl: "Cc",
  javaLetter: "L",
  javaLetterOrDigit: "L Nd",
  javaLowerCase: "Lowercase",
  javaMirrored: "Bidi_Mirrored",
  javaSpaceChar: "Z",
  javaTitleCase: "Lt",
  javaUpperCase: "Uppercase",
  javaWhitespace: () => union(intersection(properties("Z"), not(listed("\xa0\u2007\u202f"))), listed("\t-\r\x1c-\x1f")),
};

export const GENERAL_CATEGORY = /^(L[ultmo]?|M[nce]?|N[dlo]?|Z[slp]?|C[cfosn]?|P[dsecoif]?|S[mcko]?)$/;

function fromTable(table: typeof UNICODE, name: string, ignoreCase: boolean): CharSet | undefined {
  if (!Object.hasOwn(table, name)) return undefined;
  const entry = table[name];
  if (typeof entry !== "string") return entry();
  const cased = ignoreCase && ["Lowercase", "Uppercase", "Lt"].includes(entry);
  return cased ? properties("Cased") : properties(...entry.split(" "));
}

function plainName(name: string, ignoreCase: boolean): CharSet | undefined {
  if (GENERAL_CATEGORY.test(name))
    return ignoreCase && /L[ult]/.test(name) ? properties("Lu", "Ll", "Lt") : properties(name);
  if (Object.hasOwn(POSIX, name)) return listed(POSIX[ignoreCase && /Lower|Upper/.test(name) ? "Alpha" : name]);
  const found = fromTable(JAVA, name, ignoreCase);
  if (!found && /^java\w*Identifier/.test(name)) throw unsupported(`the character class ${name}`);
  return found;
}

function script(name: string): CharSet | undefined {
  const spelt = `Script=${name.toLowerCase().replace(/(?<![a-z])[a-z]/g, (initial) => initial.toUpperCase())}`;
  try {
    return /^\w+$/.test(name) && new RegExp(`\\p{${spelt}}`, "u") ? properties(spelt) : undefined;
  } catch {
    return undefined;
  }
}

const BLOCKS: Readonly<Record<string, string>> = {
  ARABIC: "\u0600-\u06ff",
  BASICLATIN: "\0-\x7f",
  CJKUNIFIEDIDEOGRAPHS: "\u4e00-\u9fff",
  COMBININGDIACRITICALMARKS: "\u0300-\u036f",
  CYRILLIC: "\u0400-\u04ff",
  GENERALPUNCTUATION: "\u2000-\u206f",
  GREEK: "\u0370-\u03ff",
  HEBREW: "\u0590-\u05ff",
  HIRAGANA: "\u3040-\u309f",
  KATAKANA: "\u30a0-\u30ff",
  LATIN1SUPPLEMENT: "\x80-\xff",
};

function block(name: string): CharSet {
  const range = BLOCKS[name.toUpperCase().replace(/[ _-]/g, "")];
  if (!range)
    throw unsupported(`the Unicode block ${name} in a regular expression`, "Write it as a range of characters.");
  return listed(range);
}

/** The class `\p{name}`, or undefined if Java has none of that name. */
export function propertyClass(name: string, flags: string): CharSet | undefined {
  const ignoreCase = flags.includes("i");
  const [key, value] = name.split("=");
  if (value !== undefined) {
    if (/^(sc|script)$/i.test(key)) return script(value);
    if (/^(blk|block)$/i.test(key)) return block(value);
    return /^(gc|general_category)$/i.test(key) ? plainName(value, ignoreCase) : undefined;
  }
  const rest = name.slice(2);
  if (name.startsWith("In")) return block(rest);
  if (name.startsWith("Is")) {
    return (
      fromTable(UNICODE, rest.toUpperCase().replaceAll("_", ""), ignoreCase) ??
      plainName(rest, ignoreCase) ??
      script(rest)
    );
  }
  const widened = flags.includes("U") && Object.hasOwn(POSIX, name);
  return (widened ? fromTable(UNICODE, name.toUpperCase(), ignoreCase) : undefined) ?? plainName(name, ignoreCase);
}

const SHORTHANDS: Readonly<Record<string, readonly [ascii: string, unicode?: string]>> = {
  d: [POSIX.Digit, "DIGIT"],
  s: [POSIX.Space, "SPACE"],
  w: ["a-zA-Z0-9_", "WORD"],
  h: [" \t\xa0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000"],
  v: [`\v\f${LINE_TERMINATORS}`],
};

/** The class of an escape such as `\d` or `\W`. */
export function shorthandClass(letter: string, flags: string): CharSet | undefined {
  if (!/[dswhvDSWHV]/.test(letter)) return undefined;
  const [ascii, unicode] = SHORTHANDS[letter.toLowerCase()];
  const set = (unicode && flags.includes("U") ? fromTable(UNICODE, unicode, false) : undefined) ?? listed(ascii);
  return letter === letter.toLowerCase() ? set : not(set);
}
