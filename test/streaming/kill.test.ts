import { killTests } from "./kill-cases.js";

killTests(5, 1);
