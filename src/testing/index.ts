// The package's `millrace/testing`.
export {
  type ContractCase,
  type ContractContext,
  type SinkFixture,
  type SourceFixture,
  sinkContract,
  sourceContract,
} from "./contracts.js";
export { CRASH_POINTS, type CrashPoint, FAULTS, type Fault } from "./faults.js";
export { type QueryOptions, StreamTester, type TestBatch, type TesterOptions } from "./stream-tester.js";
export type { TestInput } from "./test-input.js";
export { type TestStreamOptions, testStream } from "./test-stream.js";
