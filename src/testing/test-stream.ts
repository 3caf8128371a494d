import { FAULTS, type Fault } from "./faults.js";
import { StreamTester, type TesterOptions } from "./stream-tester.js";

export interface TestStreamOptions extends Omit<TesterOptions, "fault"> {
  /** The script runs once for each. The default is all of `FAULTS`. */
  readonly faults?: readonly Fault[];
}

/** @internal */
export async function withTester(options: TesterOptions, work: (tester: StreamTester) => unknown): Promise<void> {
  const tester = new StreamTester(options);
  try {
    await work(tester);
  } finally {
    await tester.close();
  }
}

/** Runs a script straight through, then with a restart after every batch, then with each kind of crash in every batch. */
export async function testStream(
  script: (tester: StreamTester) => unknown,
  { faults = FAULTS, ...options }: TestStreamOptions = {},
): Promise<void> {
  for (const fault of faults) {
    await withTester({ ...options, fault }, script).catch((error: unknown) => {
      if (error instanceof Error && fault !== "none") {
        const run = fault === "restart" ? "a restart after every batch" : `a crash ${fault} in every batch`;
        const message = `${error.message}\nThis was the run with ${run}.`;
        error.stack = error.stack?.replace(error.message, () => message);
        error.message = message;
      }
      throw error;
    });
  }
}
