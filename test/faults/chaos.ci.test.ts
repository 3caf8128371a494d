import { testFileJobs, testLargeState, testSocketJob } from "./chaos.js";

testFileJobs(48);
testSocketJob(6);
testLargeState();
