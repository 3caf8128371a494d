import { MillraceError, unsupported } from "../../../errors/millrace-error.js";
import { ANY_CHARACTER, between, type CharSet, eitherAsciiCase, intersection, listed, not, union } from "./char-set.js";
import { LINE_TERMINATORS, propertyClass, shorthandClass } from "./named-classes.js";
import { type Anchor, nodesOf, type Regex, type RegexNode } from "./syntax.js";

const ESCAPED_ANCHORS: Readonly<Record<string, Anchor>> = {
  A: "start",
  z: "end",
  Z: "finalLineEnd",
  b: "boundary",
  B: "nonBoundary",
  G: "lastMatch",
};
const ESCAPED_CONTROLS: Readonly<Record<string, number>> = { t: 9, n: 10, f: 12, r: 13, a: 7, e: 27 };
const UNBOUNDED = Number.POSITIVE_INFINITY;
const DEEPEST_NESTING = 250;

function one(set: CharSet): RegexNode {
  return { kind: "set", set };
}

/** Rewrites each `\Q…\E` as escapes of single characters. */
function withoutQuotations(pattern: string): string {
  return pattern.replace(/\\Q(.*?)(?:\\E|$)|\\./gs, (whole, quoted?: string) =>
    quoted === undefined ? whole : quoted.replace(/./gsu, (each) => `\\x{${each.codePointAt(0)?.toString(16)}}`),
  );
}

class RegexParser {
  readonly #source: string;
  readonly #groupsByName = new Map<string, number>();
  #rest: string;
  #flags = "";
  #groupCount = 0;
  #depth = 0;

  constructor(source: string) {
    this.#source = source;
    this.#rest = withoutQuotations(source);
  }

  parse(): Regex {
    const root = this.#choice();
    if (this.#rest) throw this.#invalid("a `)` closes no group");
    return { root, groupCount: this.#groupCount, groupsByName: this.#groupsByName };
  }

  #invalid(reason: string): MillraceError {
    const message = `'${this.#source}' is not a valid regular expression: ${reason}. A backslash makes a special character plain.`;
    return new MillraceError("INVALID_PARAMETER_VALUE.PATTERN", message);
  }

  /** Takes what an anchored pattern matches next. */
  #take(pattern: RegExp): RegExpExecArray | null {
    const match = pattern.exec(this.#rest);
    if (match) this.#rest = this.#rest.slice(match[0].length);
    return match;
  }

  /** The same, after any spaces and comments that the flag x allows. */
  #token(pattern: RegExp): RegExpExecArray | null {
    if (this.#flags.includes("x")) this.#take(/^(?:[ \t-\r]|#[^\n\r\u0085\u2028\u2029]*)*/);
    return this.#take(pattern);
  }

  #expect(pattern: RegExp, reason: string): RegExpExecArray {
    const match = this.#take(pattern);
    if (!match) throw this.#invalid(reason);
    return match;
  }

  #nested<Part>(read: () => Part): Part {
    if (++this.#depth > DEEPEST_NESTING) throw this.#invalid(`it is nested more than ${DEEPEST_NESTING} deep`);
    const part = read();
    this.#depth--;
    return part;
  }

  #choice(): RegexNode {
    const parts = [this.#sequence()];
    while (this.#token(/^\|/)) parts.push(this.#sequence());
    return parts.length === 1 ? parts[0] : { kind: "choice", parts };
  }

  #sequence(): RegexNode {
    const parts: RegexNode[] = [];
    while (!this.#token(/^(?=[|)]|$)/)) {
      const switches = this.#take(/^\(\?([idmsuxUc]*)(?:-([idmsuxUc]*))?\)/);
      if (switches) this.#switchFlags(switches[1], switches[2]);
      else parts.push(this.#quantified(this.#atom()));
    }
    return parts.length === 1 ? parts[0] : { kind: "sequence", parts };
  }

  #switchFlags(on: string, off = ""): void {
    if (on.includes("c")) throw unsupported("the flag c in a regular expression");
    const removed = off.replace("U", "Uu");
    this.#flags = [...new Set(this.#flags + on.replace("U", "Uu"))].filter((flag) => !removed.includes(flag)).join("");
  }

  #quantified(body: RegexNode): RegexNode {
    const [, sign] = this.#token(/^([?*+{])/) ?? [];
    if (!sign) return body;
    const [least, most] = sign === "{" ? this.#counts() : [sign === "+" ? 1 : 0, sign === "?" ? 1 : UNBOUNDED];
    const [manner] = this.#token(/^[?+]/) ?? [];
    if (manner !== "+") return { kind: "repeat", least, most, lazy: manner === "?", body };
    const each: RegexNode = body.kind === "set" ? body : { kind: "atomic", body };
    return { kind: "atomic", body: { kind: "repeat", least, most, lazy: false, body: each } };
  }

  #counts(): readonly [number, number] {
    const [, from, to = from] = this.#expect(/^(\d+)(?:,(\d*))?\}/, "a `{` starts no count of repetitions");
    const [least, most] = [Number(from), to ? Number(to) : UNBOUNDED];
    if (most < least || Number(to || from) >= 2 ** 31) throw this.#invalid("a count of repetitions is out of range");
    return [least, most];
  }

  #anchor(at: Anchor): RegexNode {
    return { kind: "anchor", at, flags: this.#flags };
  }

  #atom(): RegexNode {
    // Java lets a count follow nothing, and repeats the empty text.
    if (this.#rest.startsWith("{")) return { kind: "sequence", parts: [] };
    const [character] = this.#expect(/^[^?*+]/u, `a \`${this.#rest[0]}\` has nothing to repeat`);
    const multiline = this.#flags.includes("m");
    switch (character) {
      case "(":
        return this.#nested(() => this.#group());
      case "[":
        return one(this.#class());
      case "\\":
        return this.#escapedAtom();
      case "^":
        return this.#anchor(multiline ? "lineStart" : "start");
      case "$":
        return this.#anchor(multiline ? "lineEnd" : "finalLineEnd");
      case ".":
        if (this.#flags.includes("s")) return one(ANY_CHARACTER);
        return one(not(listed(this.#flags.includes("d") ? "\n" : LINE_TERMINATORS)));
      default:
        return one(this.#range(character.codePointAt(0) as number));
    }
  }

  #range(first: number, last = first): CharSet {
    if (!this.#flags.includes("i")) return between(first, last);
    return this.#flags.includes("u") ? { kind: "anyCase", set: between(first, last) } : eitherAsciiCase(first, last);
  }

  #group(): RegexNode {
    const outerFlags = this.#flags;
    const wrap = this.#groupOpening();
    const body = this.#choice();
    this.#expect(/^\)/, "a `(` is never closed");
    this.#flags = outerFlags;
    return wrap(body);
  }

  #groupOpening(): (body: RegexNode) => RegexNode {
    const look = this.#take(/^\?(<?)([=!])/);
    if (look) return (body) => this.#look(look[1] === "<", look[2] === "!", body);
    if (this.#take(/^\?>/)) return (body) => ({ kind: "atomic", body });
    const switches = this.#take(/^\?([idmsuxUc]*)(?:-([idmsuxUc]*))?:/);
    if (switches) {
      this.#switchFlags(switches[1], switches[2]);
      return (body) => body;
    }
    const [, name] = this.#expect(/^(?:\?<([a-zA-Z][a-zA-Z0-9]*)>|(?!\?))/, "a `(?` starts no known kind of group");
    if (this.#groupsByName.has(name)) throw this.#invalid(`two groups are named ${name}`);
    const group = ++this.#groupCount;
    if (name) this.#groupsByName.set(name, group);
    return (body) => ({ kind: "capture", group, body });
  }

  #look(behind: boolean, negated: boolean, body: RegexNode): RegexNode {
    if (behind && nodesOf(body).some(({ kind }) => kind === "reference")) {
      throw this.#invalid("a look-behind has no evident greatest length");
    }
    return { kind: "look", behind, negated, body };
  }

  #escapedAtom(): RegexNode {
    const refused = this.#take(/^(?:X|b\{g\})/);
    if (refused) throw unsupported(`\\${refused[0]} in a regular expression`);
    const anchor = this.#take(/^[AzZbBG]/);
    if (anchor) return this.#anchor(ESCAPED_ANCHORS[anchor[0]]);
    if (this.#take(/^R/)) return parseRegex("\\r\\n|\\v").root;
    const group = this.#referencedGroup();
    if (group !== undefined) return { kind: "reference", group, flags: this.#flags };
    return one(this.#escapedClass() ?? this.#range(this.#escapedCharacter()));
  }

  #referencedGroup(): number | undefined {
    const [, name] = this.#take(/^k<(\w+)>/) ?? [];
    if (name && !this.#groupsByName.has(name)) throw this.#invalid(`no group is named ${name}`);
    if (name) return this.#groupsByName.get(name);
    let digits = this.#take(/^[1-9]/)?.[0];
    if (!digits) return undefined;
    while (/^\d/.test(this.#rest) && Number(digits + this.#rest[0]) <= this.#groupCount)
      digits += this.#take(/^\d/)?.[0];
    return Number(digits);
  }

  #escapedClass(): CharSet | undefined {
    const shorthand = shorthandClass(this.#rest.charAt(0), this.#flags);
    if (shorthand && this.#take(/^./)) return shorthand;
    const [, letter, long, short] = this.#take(/^([pP])(?:\{([^}]*)\}|(.))/) ?? [];
    if (!letter) return undefined;
    const set = propertyClass(long ?? short, this.#flags);
    if (!set) throw this.#invalid(`there is no character property ${long ?? short}`);
    return letter === "P" ? not(set) : set;
  }

  #escapedCharacter(): number {
    if (this.#take(/^N\{/)) throw unsupported("\\N{…} in a regular expression", "Write the character, or \\x{…}.");
    const pair = this.#take(/^u([dD][89abAB][\da-fA-F]{2})\\u([dD][c-fC-F][\da-fA-F]{2})/);
    if (pair) return String.fromCharCode(Number(`0x${pair[1]}`), Number(`0x${pair[2]}`)).codePointAt(0) as number;
    const hex = this.#take(/^(?:x([\da-fA-F]{2})|x\{0*((?:10|[\da-fA-F])?[\da-fA-F]{1,4})\}|u([\da-fA-F]{4}))/);
    if (hex) return Number.parseInt(hex[1] ?? hex[2] ?? hex[3], 16);
    const octal = this.#take(/^0([0-3][0-7]{2}|[0-7]{1,2})/);
    if (octal) return Number.parseInt(octal[1], 8);
    const control = this.#take(/^c(.)/s);
    if (control) return control[1].charCodeAt(0) ^ 0x40;
    const [character] = this.#expect(/^(?:[tnfrae]|[^a-zA-Z0-9])/u, `\\${this.#rest.charAt(0)} is not an escape`);
    return ESCAPED_CONTROLS[character] ?? (character.codePointAt(0) as number);
  }

  /** Everything after a `[`, up to its `]`. */
  #class(): CharSet {
    const negated = this.#take(/^\^/);
    const operands: CharSet[][] = [[]];
    do {
      if (this.#token(/^&&/)) operands.push([]);
      else operands[operands.length - 1].push(this.#classMember());
    } while (!this.#token(/^\]/));
    const sets = operands.filter((members) => members.length > 0).map((members) => union(...members));
    if (sets.length === 0) throw this.#invalid("a `&&` has no operands");
    const set = sets.reduce(intersection);
    return negated ? not(set) : set;
  }

  #classMember(): CharSet {
    if (this.#take(/^\[/)) return this.#nested(() => this.#class());
    const escaped = this.#take(/^\\/) !== null;
    const named = escaped ? this.#escapedClass() : undefined;
    if (named) return named;
    const first = this.#classCharacter(escaped);
    if (!this.#token(/^-(?![[\]])/)) return this.#range(first);
    const last = this.#classCharacter(this.#token(/^\\/) !== null);
    if (last < first) throw this.#invalid("a range of characters runs backwards");
    return this.#range(first, last);
  }

  #classCharacter(escaped: boolean): number {
    return escaped
      ? this.#escapedCharacter()
      : (this.#expect(/^./su, "a `[` is never closed")[0].codePointAt(0) as number);
  }
}

/** Reads a pattern as `java.util.regex` does. */
export function parseRegex(pattern: string): Regex {
  return new RegexParser(pattern).parse();
}
