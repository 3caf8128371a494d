import { MillraceError } from "../../../errors/millrace-error.js";
import { remembering } from "../../remembering.js";
import { foldCase, isNarrow, membership } from "./char-set.js";
import { LINE_TERMINATORS } from "./named-classes.js";
import { parseRegex } from "./parse.js";
import { type Anchor, lengthBounds, nodesOf, type Regex, type RegexNode } from "./syntax.js";

/** Whether the rest of the pattern matches from a position. */
type Step = (at: number) => boolean;
type NodeOf<K extends RegexNode["kind"]> = Extract<RegexNode, { kind: K }>;

export interface Match {
  readonly start: number;
  readonly end: number;
  /** The whole match, then each group. A group that took no part is empty. */
  readonly groups: readonly string[];
}

const UNSET = -1;
const WORD_BEFORE = /(?<=[\p{L}\p{Nd}]\p{Mn}*|_)/uy;
const WORD_AFTER = /[\p{L}\p{Nd}_]|(?<=[\p{L}\p{Nd}]\p{Mn}*)\p{Mn}/uy;
const UNICODE_WORD_BEFORE = /(?<=[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}])/uy;
const UNICODE_WORD_AFTER = /[\p{Alphabetic}\p{M}\p{Nd}\p{Pc}\p{Join_Control}]/uy;

function widthOf(code: number): number {
  return code > 0xffff ? 2 : 1;
}

function stepBack(text: string, at: number): number {
  return at - widthOf(text.codePointAt(at - 2) ?? 0);
}

function isBoundary(text: string, at: number, unicode: boolean): boolean {
  if (widthOf(text.codePointAt(at - 1) ?? 0) === 2) return false;
  const [before, after] = unicode ? [UNICODE_WORD_BEFORE, UNICODE_WORD_AFTER] : [WORD_BEFORE, WORD_AFTER];
  before.lastIndex = at;
  after.lastIndex = at;
  return before.test(text) !== after.test(text);
}

/** The length of the line terminator that starts at a position, or 0. */
function terminatorAt(text: string, at: number, unix: boolean): number {
  if (unix) return text[at] === "\n" ? 1 : 0;
  if (at >= text.length || (text[at] === "\n" && text[at - 1] === "\r")) return 0;
  return text.startsWith("\r\n", at) ? 2 : Number(LINE_TERMINATORS.includes(text[at]));
}

function caseFolder(flags: string): (text: string) => string {
  if (!flags.includes("i")) return (text) => text;
  const letters = flags.includes("u") ? /./gsu : /[A-Z]/g;
  return (text) => text.replace(letters, (letter) => String.fromCodePoint(foldCase(letter.codePointAt(0) as number)));
}

/**
 * A backtracking matcher with Java's rules. JavaScript's own engine will not do: it has no atomic groups or scoped
 * flags, forgets captures at each repetition, and lets a reference to an unset group succeed.
 */
class Matcher {
  readonly regex: Regex;
  readonly #first: Step;
  /** The start and end of each group. */
  readonly #bounds: number[];
  /** Java tries a match between the halves of a surrogate pair, unless the pattern could match such a pair. */
  readonly #stepsByUnit: boolean;
  #text = "";
  #lastMatchEnd = 0;

  constructor(regex: Regex) {
    this.regex = regex;
    this.#stepsByUnit = nodesOf(regex.root).every((node) => node.kind !== "set" || isNarrow(node.set));
    this.#bounds = new Array<number>(2 * regex.groupCount + 2);
    this.#first = this.#compile({ kind: "capture", group: 0, body: regex.root }, () => true);
  }

  /** The matches in a text, up to a number of them. */
  find(text: string, most = Number.POSITIVE_INFINITY): Match[] {
    this.#text = text;
    this.#lastMatchEnd = 0;
    this.#bounds.fill(UNSET);
    const matches: Match[] = [];
    try {
      for (let at = 0; at <= text.length && matches.length < most; ) {
        if (this.#first(at)) {
          const match = this.#takeMatch();
          matches.push(match);
          at = Math.max(match.end, at + 1);
        } else at += this.#stepsByUnit ? 1 : widthOf(text.codePointAt(at) ?? 0);
      }
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      const advice = "Repeat a character class instead of a group, as in [ab]* for (a|b)*.";
      throw new MillraceError(
        "REGEX_TOO_DEEP",
        `A regular expression repeated a group too often to keep track of. ${advice}`,
      );
    }
    return matches;
  }

  #takeMatch(): Match {
    const [start, end] = this.#bounds;
    const groups: string[] = [];
    for (let group = 0; group <= this.regex.groupCount; group++) groups.push(this.#group(group) ?? "");
    this.#lastMatchEnd = end;
    this.#bounds.fill(UNSET);
    return { start, end, groups };
  }

  #group(group: number): string | undefined {
    const start = this.#bounds[2 * group] ?? UNSET;
    return start === UNSET ? undefined : this.#text.slice(start, this.#bounds[2 * group + 1]);
  }

  #compile(node: RegexNode, next: Step): Step {
    switch (node.kind) {
      case "set": {
        const has = membership(node.set);
        return (at) => {
          const code = this.#text.codePointAt(at);
          return code !== undefined && has(code) && next(at + widthOf(code));
        };
      }
      case "sequence":
        return node.parts.reduceRight((rest, part) => this.#compile(part, rest), next);
      case "choice": {
        const options = node.parts.map((part) => this.#compile(part, next));
        return (at) => options.some((option) => option(at));
      }
      case "capture":
        return this.#capture(node, next);
      case "atomic": {
        let end = 0;
        const body = this.#compile(node.body, (at) => {
          end = at;
          return true;
        });
        return (at) => body(at) && next(end);
      }
      case "look": {
        const holds = node.behind ? this.#behind(node.body) : this.#compile(node.body, () => true);
        return (at) => holds(at) !== node.negated && next(at);
      }
      case "repeat":
        return node.body.kind === "set" ? this.#run(node, membership(node.body.set), next) : this.#loop(node, next);
      case "reference": {
        const fold = caseFolder(node.flags);
        return (at) => {
          const wanted = this.#group(node.group);
          return (
            wanted !== undefined &&
            fold(this.#text.slice(at, at + wanted.length)) === fold(wanted) &&
            next(at + wanted.length)
          );
        };
      }
      case "anchor":
        return (at) => this.#isAt(node.at, at, node.flags) && next(at);
    }
  }

  #capture({ group, body }: NodeOf<"capture">, next: Step): Step {
    const bounds = this.#bounds;
    let opened = UNSET;
    const inside = this.#compile(body, (at) => {
      const [start, end] = [bounds[2 * group], bounds[2 * group + 1]];
      bounds[2 * group] = opened;
      bounds[2 * group + 1] = at;
      if (next(at)) return true;
      bounds[2 * group] = start;
      bounds[2 * group + 1] = end;
      return false;
    });
    return (at) => {
      const outer = opened;
      opened = at;
      const matched = inside(at);
      opened = outer;
      return matched;
    };
  }

  #behind(body: RegexNode): Step {
    const [, most] = lengthBounds(body);
    let target = 0;
    const reaches = this.#compile(body, (at) => at === target);
    return (at) => {
      target = at;
      for (let from = at, length = 0; from >= 0 && length <= most; from = stepBack(this.#text, from), length++) {
        if (reaches(from)) return true;
      }
      return false;
    };
  }

  /** A repeated set needs no recursion, so a run can be of any length. */
  #run({ least, most, lazy }: NodeOf<"repeat">, has: (code: number) => boolean, next: Step): Step {
    return (from) => {
      let [at, count] = [from, 0];
      for (; ; count++) {
        if (lazy && count >= least && next(at)) return true;
        const code = this.#text.codePointAt(at);
        if (count === most || code === undefined || !has(code)) break;
        at += widthOf(code);
      }
      for (; !lazy && count >= least; count--, at = stepBack(this.#text, at)) if (next(at)) return true;
      return false;
    };
  }

  #loop({ least, most, lazy, body }: NodeOf<"repeat">, next: Step): Step {
    let [count, began] = [0, UNSET];
    // A round that matched nothing ends the loop.
    const inside = this.#compile(body, (at) => (at === began ? next(at) : proceed(at, count)));
    const round = (at: number, done: number): boolean => {
      const [outerCount, outerBegan] = [count, began];
      [count, began] = [done + 1, at];
      const matched = inside(at);
      [count, began] = [outerCount, outerBegan];
      return matched;
    };
    const proceed = (at: number, done: number): boolean => {
      if (done < least) return round(at, done);
      if (done === most) return next(at);
      return lazy ? next(at) || round(at, done) : round(at, done) || next(at);
    };
    return (at) => proceed(at, 0);
  }

  #isAt(anchor: Anchor, at: number, flags: string): boolean {
    const text = this.#text;
    const unix = flags.includes("d");
    switch (anchor) {
      case "start":
        return at === 0;
      case "end":
        return at === text.length;
      case "lastMatch":
        return at === this.#lastMatchEnd;
      case "lineStart":
        return at < text.length && (at === 0 || text[at - 1] === "\n" || terminatorAt(text, at - 1, unix) === 1);
      case "lineEnd":
        return at === text.length || terminatorAt(text, at, unix) > 0;
      case "finalLineEnd":
        return at + terminatorAt(text, at, unix) === text.length;
      default:
        return isBoundary(text, at, flags.includes("U")) === (anchor === "boundary");
    }
  }
}

export const matcherFor = remembering((pattern: string) => new Matcher(parseRegex(pattern)));
