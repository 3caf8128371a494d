/** `sentences`, with the boundaries that Java's BreakIterator finds. They are not those of Unicode and `Intl.Segmenter`. */
import { unsupported } from "../../errors/millrace-error.js";
import { T } from "../../plan/data-type.js";
import { type FunctionDefinition, type Script, scalar } from "../definition.js";
import { optional } from "../parameters.js";
import { remembering } from "../remembering.js";

const { raw } = String;

/** Formatting characters are invisible to the rules. */
function unit(members: string, marks = ""): string {
  return raw`(?:${members}[\p{Cf}${marks}]*)`;
}

const SPACE = unit(raw`[\t\r\f\n\u2028\p{Zs}]`);
const CLOSERS = raw`\p{Pe}\p{Pf}"'\p{Cf}`;
const STOPS = "!?。！？";
const AFTER_PERIOD = raw`[.．][.．${CLOSERS}]*`;
const OPENER = unit(raw`[^\p{L}\p{N}\p{Zs}\t\r\f\n\u2028\u2029\p{Pe}\p{Pf}\p{Cf}${STOPS}.．,]`);
const SENTENCE_ENDS = [
  raw`[${STOPS}][${STOPS}.．${CLOSERS}]*${SPACE}*\u2029?`,
  raw`${AFTER_PERIOD}${SPACE}+(?=(?!\p{Ll})\p{L})`,
  raw`${AFTER_PERIOD}${SPACE}{2,}(?=\p{L})`,
  raw`${AFTER_PERIOD}${SPACE}*(?=${OPENER}+\p{L})`,
  `[।॥]${SPACE}*`,
  raw`\u2029`,
  "$",
];

const KANJI = raw`\u3005\u4e00-\u9fa5\uf900-\ufa2d`;
const KATAKANA = raw`\u30a1-\u30fa\u30fd\u30fe`;
const HIRAGANA = raw`\u3041-\u3094\u309d\u309e`;
const KANA_MARKS = raw`\u3099-\u309c\u30fb\u30fc`;
const MARKS = raw`\p{Mn}\p{Me}`;
const LETTERS = `${unit(raw`(?![${KANJI}${KATAKANA}${HIRAGANA}${KANA_MARKS}])[\p{L}\p{Mc}]`, MARKS)}+`;
const DIGITS = `${unit(raw`\p{N}`, MARKS)}+`;
const WORD = `(?:${LETTERS}(?:${unit(raw`[\p{Pd}\p{Pc}\u2027"'.]`)}${LETTERS})*[।॥]?)`;
const NUMBER = `(?:${DIGITS}(?:${unit(`["',٫.]`)}${DIGITS})*)`;
const NUMBERS_AND_WORDS = `(?:${NUMBER}${WORD})*(?:${NUMBER}[%&¢٪‰‱]?)?`;
const TOKENS = [
  raw`(?:${WORD}|(?!¢)${unit(raw`[\p{Sc}#.]`)}|(?=\p{N}))${NUMBERS_AND_WORDS}`,
  ...[KATAKANA + KANA_MARKS, HIRAGANA + KANA_MARKS, KANJI].map((script) => `${unit(`[${script}]`)}+`),
  ".",
];

// They are slow to compile, so that waits for the first use.
const compiled = remembering((source: string) => new RegExp(source, "gsu"));
const SENTENCE = `(?!$).*?(?:${SENTENCE_ENDS.join("|")})`;
const TOKEN = TOKENS.join("|");

const SENTENCES_TYPE = T.array(T.array(T.string, false), false);
const SENTENCES: Script = {
  key: "sentences",
  parameters: [T.string, T.string],
  returns: SENTENCES_TYPE,
  run: ([text, language]) => {
    if (typeof text !== "string") return null;
    if (/^th$/i.test(String(language))) throw unsupported("`sentences` in Thai, which needs a dictionary");
    // Spark looks at a token's first UTF-16 unit only.
    const wordsOf = (sentence: string): string[] =>
      (sentence.match(compiled(TOKEN)) ?? []).filter((token) => /[\p{L}\p{Nd}]/u.test(token[0]));
    return (text.match(compiled(SENTENCE)) ?? []).map(wordsOf);
  },
};

export const sentences: FunctionDefinition = scalar({
  name: "sentences",
  parameters: [T.string, optional(T.string, ""), optional(T.string, "")],
  returns: SENTENCES_TYPE,
  nullable: true,
  sql: ([text, language], call) => call.script(SENTENCES, text, language),
});
