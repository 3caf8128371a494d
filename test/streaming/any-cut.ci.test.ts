import { anyCutCases } from "./any-cut-cases.js";

anyCutCases([1]);
