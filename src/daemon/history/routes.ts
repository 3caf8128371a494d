import { MillraceError } from "../../errors/millrace-error.js";
import type { Run } from "../../monitor/reports.js";
import type { Route } from "../server/routes.js";
import { HistoryReader } from "./reader.js";

export function historyRoutes(folder: string): Route[] {
  const reader = new HistoryReader(folder);
  const open = async (id: string): Promise<Run> => {
    const run = await reader.get(id);
    if (run) return run;
    throw new MillraceError(
      "RUN_NOT_FOUND",
      "History has no such run. Old runs are removed to make room for new ones.",
    );
  };
  return [
    { method: "GET", path: "/api/runs", handle: () => reader.list() },
    { method: "GET", path: "/api/runs/:id", handle: ({ id }) => open(id) },
  ];
}
