import { testFileJobs, testLargeState, testSocketJob } from "./chaos.js";

testFileJobs(20);
testSocketJob(3);
testLargeState();
