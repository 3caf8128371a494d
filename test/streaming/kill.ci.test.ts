import { killTests } from "./kill-cases.js";

killTests(50, Number(process.env.MILLRACE_SEED ?? 2));
