import { applyReport, NO_ACTIVITY } from "../../../monitor/activity.js";
import type { Activity } from "../../../monitor/reports.js";
import type { JobStatus } from "../../job-status.js";
import type { Mode, ToPage } from "../../protocol.js";

/** What the server has said. It is kept while the connection is lost. */
export interface Live {
  readonly link: "connecting" | "open" | "lost" | "refused";
  readonly mode?: Mode;
  readonly place: string;
  /** How far the server's clock is ahead of the browser's. */
  readonly skew: number;
  readonly jobs: readonly JobStatus[];
  readonly activities: ReadonlyMap<string, ReadonlyMap<string, Activity>>;
}

export type LiveEvent = ToPage | { readonly kind: "closed"; readonly link: "lost" | "refused" };

export const NOTHING_YET: Live = { link: "connecting", place: "", skew: 0, jobs: [], activities: new Map() };

export function activityOf({ activities }: Live, job: string, query: string): Activity {
  return activities.get(job)?.get(query) ?? NO_ACTIVITY;
}

function byName(jobs: readonly JobStatus[]): JobStatus[] {
  return jobs.toSorted((a, b) => a.name.localeCompare(b.name));
}

export function nextLive(live: Live, event: LiveEvent): Live {
  switch (event.kind) {
    case "snapshot": {
      const { mode, place, time, jobs } = event;
      return { link: "open", mode, place, skew: time - Date.now(), jobs: byName(jobs), activities: new Map() };
    }
    case "job":
      return { ...live, jobs: byName([...live.jobs.filter(({ name }) => name !== event.job.name), event.job]) };
    case "jobRemoved":
      return {
        ...live,
        jobs: live.jobs.filter(({ name }) => name !== event.job),
        activities: new Map([...live.activities].filter(([job]) => job !== event.job)),
      };
    case "activity":
    case "report": {
      const { job, query } = event;
      const next = event.kind === "report" ? applyReport(activityOf(live, job, query), event.report) : event.activity;
      const queries = new Map(live.activities.get(job)).set(query, next);
      return { ...live, activities: new Map(live.activities).set(job, queries) };
    }
    case "closed":
      return { ...live, link: event.link };
  }
}
