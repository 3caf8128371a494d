/** `readStream.from(…)`: rows that the program produces. They cannot be asked for again, so they are logged. */
import { jsonChange, readJson } from "../../src/contracts/checkpoint.js";
import { option, readOptions } from "../../src/contracts/options.js";
import type { Slice, Source, SourceContext, SourceProvider } from "../../src/contracts/source.js";
import { MillraceError } from "../../src/errors/millrace-error.js";
import { simpleString, T } from "../../src/plan/data-type.js";
import type { Feed } from "../../src/plan/feed.js";
import { parseRowText } from "../../src/plan/value-text.js";
import { type BlockRange, LineLog } from "../socket/line-log.js";
import { Intake } from "./intake.js";

const OPTIONS = {
  maxBytesPerTrigger: option.bytes("About the most that one batch takes, counted as JSON.", 4 * 2 ** 20),
  maxBufferedBytes: option.bytes("How far an Observable may run ahead of the query before that fails.", 64 * 2 ** 20),
};

const LAYOUT_KEY = "layout";
const LAYOUT_VERSION = 1;

/** Logged rows mean something only under the schema that they were written with. */
async function checkLayout({ read, store }: SourceContext, hasRows: boolean): Promise<void> {
  const layout = { version: LAYOUT_VERSION, schema: simpleString(T.struct(read.schema ?? [])) };
  const before = await readJson<typeof layout>(store, LAYOUT_KEY);
  if (before?.version === layout.version && before.schema === layout.schema) return;
  if (!before || !hasRows) return store.write([jsonChange(LAYOUT_KEY, layout)]);
  const message =
    before.version === layout.version
      ? `The checkpoint holds unprocessed rows of ${before.schema}, but the schema is now ${layout.schema}. Run them with the old schema first.`
      : `The checkpoint holds rows in format ${before.version}, and this Millrace reads format ${layout.version}. Upgrade Millrace.`;
  throw new MillraceError("CHECKPOINT_INPUT_MISMATCH", message);
}

function asRows(slice: Slice, intake: Intake): Slice {
  const texts = slice.data.kind === "lines" ? slice.data.blocks.map(({ text }) => text) : [];
  const rows = texts.flatMap((text) => text.toString().split("\n").slice(0, -1).map(parseRowText));
  return {
    ...slice,
    data: { kind: "rows", rows },
    async committed() {
      await slice.committed();
      intake.committed(texts.reduce((total, { length }) => total + length, 0));
    },
  };
}

async function open(context: SourceContext): Promise<Source<BlockRange>> {
  const options = readOptions(OPTIONS, context.read.options);
  const log = await LineLog.open(context, { maxBytesPerTrigger: options.maxBytesPerTrigger, includeTimestamp: false });
  // The log opens with the empty batch that Spark's socket source has, which is not wanted here.
  const first = log.plan();
  if (first && first.from === first.to) await log.read(first).committed();
  await checkLayout(context, log.hasPending());
  const intake = new Intake(context.read.feed as Feed, log, options, context);
  return {
    description: `FeedSource[${intake.kind}]`,
    logsInput: true,
    ended: intake.ended,
    hasPending: () => log.hasPending(),
    plan: async () => log.plan(),
    read: async (range) => asRows(log.read(range), intake),
    catchUp: () => intake.catchUp(),
    seal: () => intake.seal(),
  };
}

export const feedSource: SourceProvider = {
  options: OPTIONS,
  async schema({ feed, schema }) {
    if (feed) return schema;
    throw new MillraceError("MISSING_OPTION", "Give the input with readStream.from(input), not with format().");
  },
  open,
};
