import { testFileJobs, testSocketJob } from "./chaos.js";

// `npm run chaos` sets the mode.
const isFull = process.env.MODE === "chaos";

testFileJobs(isFull ? 1000 : 10);
testSocketJob(isFull ? 50 : 3);
