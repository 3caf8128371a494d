import { testFileJobs, testSocketJob } from "./chaos.js";

testFileJobs(100);
testSocketJob(24);
