import { testFileJobs, testLargeState, testSocketJob } from "./chaos.js";

testFileJobs(24);
testSocketJob(3);
testLargeState();
