import type { DataFrame, Session } from "../index.js";
import { checkFailed, differenceOf } from "./compare-rows.js";
import { CRASH_POINTS, type CrashPoint } from "./faults.js";
import type { QueryOptions, StreamTester } from "./stream-tester.js";
import { withTester } from "./test-stream.js";

/** One test, for any framework: `test(title, run)`. */
export interface ContractCase {
  readonly title: string;
  run(): Promise<void>;
}

/** What each case begins with: a new session, and an empty folder that is removed after it. */
export interface ContractContext {
  readonly spark: Session;
  readonly folder: string;
}

interface Fixture {
  /** Called when the case is over, after its query has stopped. */
  close?(): unknown;
}

export interface SourceFixture extends Fixture {
  /** The source, with no input yet, as a stream with the STRING column `value`. */
  readonly stream: DataFrame;
  /** Gives the source a record, and resolves once the source can see it. */
  add(value: string): unknown;
}

export interface SinkFixture extends Fixture {
  /** Sets the format and the options. It is called at each start, for a query with the STRING column `value`. */
  configure: NonNullable<QueryOptions["sink"]>;
  /** Every value that a reader of the sink sees now, in any order. */
  received(): readonly string[] | Promise<readonly string[]>;
}

type SetUp<F> = (context: ContractContext) => F | Promise<F>;
type Script<F> = (tester: StreamTester, fixture: F) => Promise<void>;

const AWKWARD_VALUES = ["twice", "twice", "a,b;c", `"it's"`, "back\\slash", "žluťoučký 日本語 🙂", "x".repeat(5000)];

function casesOf<F extends Fixture>(setUp: SetUp<F>, scripts: Readonly<Record<string, Script<F>>>): ContractCase[] {
  return Object.entries(scripts).map(([title, script]) => ({
    title,
    run: () =>
      withTester({ clock: "system" }, async (tester) => {
        const fixture = await setUp({ spark: tester.spark, folder: tester.folder });
        try {
          await script(tester, fixture);
        } finally {
          await tester.spark.stop();
          await fixture.close?.();
        }
      }),
  }));
}

function atEachCrashPoint<F>(outcome: string, script: (point: CrashPoint) => Script<F>): Record<string, Script<F>> {
  return Object.fromEntries(CRASH_POINTS.map((point) => [`${outcome} with a crash ${point}`, script(point)]));
}

function expectValues(when: string, actual: readonly unknown[], expected: readonly string[]): void {
  const difference = differenceOf(actual, expected);
  if (difference) throw checkFailed(`${when}, the values are not what was expected.\n${difference}`);
}

/** What every source must do. `keepsInput` is false for one that takes input only while a query runs, as a socket does. */
export function sourceContract(
  setUp: SetUp<SourceFixture>,
  { keepsInput = true }: { readonly keepsInput?: boolean } = {},
): ContractCase[] {
  const begin: Script<SourceFixture> = async (tester, { stream, add }) => {
    await tester.start(stream.select("value"));
    await add("first");
    await tester.check({ value: "first" });
  };
  const whileStopped: Script<SourceFixture> = async (tester, fixture) => {
    await begin(tester, fixture);
    await tester.stop();
    await fixture.add("second");
    await tester.start();
    await tester.check({ value: "second" });
  };
  return casesOf(setUp, {
    async "gives each record once, as it was"(tester, fixture) {
      await begin(tester, fixture);
      for (const value of AWKWARD_VALUES) await fixture.add(value);
      await tester.check(...AWKWARD_VALUES.map((value) => ({ value })));
      await tester.check();
    },
    async "goes on from where it stopped"(tester, fixture) {
      await begin(tester, fixture);
      await tester.stop();
      await tester.start();
      await tester.check();
      await fixture.add("second");
      await tester.check({ value: "second" });
    },
    ...(keepsInput && { "gives what arrived while it was stopped": whileStopped }),
    ...atEachCrashPoint<SourceFixture>("loses and repeats nothing", (point) => async (tester, fixture) => {
      await begin(tester, fixture);
      await tester.crash(point, () => fixture.add("second"));
      if (keepsInput) await fixture.add("third");
      await tester.start();
      if (!keepsInput) await fixture.add("third");
      const batches = (await tester.process()).map(({ rows }) => rows.map(({ value }) => value));
      expectValues("After the restart", batches.flat(), ["second", "third"]);
      const rerun = batches.find((values) => values.length > 0) ?? [];
      if (point !== "before intent") expectValues("In the batch that crashed", rerun, ["second"]);
    }),
  });
}

/** What every sink must do. Unless `exactlyOnce` is set, it may repeat the batch that crashed. */
export function sinkContract(
  setUp: SetUp<SinkFixture>,
  { exactlyOnce = false }: { readonly exactlyOnce?: boolean } = {},
): ContractCase[] {
  async function begin(tester: StreamTester, fixture: SinkFixture): Promise<(...values: string[]) => void> {
    const input = tester.input("value string");
    input.add(["first"]);
    await tester.start(input.stream, { sink: (writer) => fixture.configure(writer) });
    expectValues("After the first batch", await fixture.received(), ["first"]);
    return (...values) => input.add(...values.map((value) => [value]));
  }
  return casesOf(setUp, {
    async "takes each row once, as it was, and a batch with none"(tester, fixture) {
      const add = await begin(tester, fixture);
      add();
      add(...AWKWARD_VALUES);
      await tester.process();
      expectValues("After three batches", await fixture.received(), ["first", ...AWKWARD_VALUES]);
    },
    async "repeats nothing after a clean stop"(tester, fixture) {
      const add = await begin(tester, fixture);
      await tester.stop();
      add("second");
      await tester.start();
      expectValues("After the restart", await fixture.received(), ["first", "second"]);
    },
    ...atEachCrashPoint<SinkFixture>(
      exactlyOnce ? "loses and repeats nothing" : "loses nothing",
      (point) => async (tester, fixture) => {
        const add = await begin(tester, fixture);
        add("second");
        await tester.crash(point);
        add("third");
        await tester.start();
        const values = await fixture.received();
        const counted = values.filter((value, at) => exactlyOnce || value !== "second" || values.indexOf(value) === at);
        expectValues("After the restart", counted, ["first", "second", "third"]);
      },
    ),
  });
}
