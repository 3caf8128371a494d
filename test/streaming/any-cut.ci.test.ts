import { anyCutCases } from "./any-cut-cases.js";

anyCutCases([2, 3, 4]);
