import { testFileJobs, testLargeState, testSocketJob } from "./chaos.js";

testFileJobs(100);
testSocketJob(12);
testLargeState();
