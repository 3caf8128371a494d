import { applyReport, NO_ACTIVITY } from "../../monitor/activity.js";
import type { Activity, QueryReport } from "../../monitor/reports.js";
import type { JobStatus } from "../job-status.js";
import type { Mode, ToPage } from "../protocol.js";

/** A query that its job no longer lists may be about to come back, as during a restart, so a few are remembered. */
const MOST_UNLISTED = 16;
const MOST_POINTS_SENT = 12_000;

/** All that the page shows of jobs and their queries, and the pages that are told when it changes. */
export class Board {
  readonly #mode: Mode;
  readonly #place: string;
  readonly #jobs = new Map<string, JobStatus>();
  readonly #activities = new Map<string, Map<string, Activity>>();
  readonly #pages = new Set<(message: ToPage) => void>();

  constructor(mode: Mode, place: string) {
    this.#mode = mode;
    this.#place = place;
  }

  jobs(): JobStatus[] {
    return [...this.#jobs.values()];
  }

  activity(job: string, query: string): Activity {
    return this.#activities.get(job)?.get(query) ?? NO_ACTIVITY;
  }

  setJob(job: JobStatus): void {
    this.#jobs.set(job.name, job);
    const activities = this.#activities.get(job.name);
    const unlisted = [...(activities?.keys() ?? [])].filter((query) => !job.queries.some(({ name }) => name === query));
    for (const query of unlisted.slice(0, -MOST_UNLISTED)) activities?.delete(query);
    this.#tell({ kind: "job", job });
  }

  removeJob(job: string): void {
    this.#jobs.delete(job);
    this.#activities.delete(job);
    this.#tell({ kind: "jobRemoved", job });
  }

  report(job: string, query: string, report: QueryReport): void {
    const activities = this.#activities.get(job) ?? new Map<string, Activity>();
    this.#activities.set(job, activities.set(query, applyReport(this.activity(job, query), report)));
    this.#tell({ kind: "report", job, query, report });
  }

  /** Sends all that is known, then each change until the function that it gives is called. */
  subscribe(send: (message: ToPage) => void): () => void {
    send({ kind: "snapshot", mode: this.#mode, place: this.#place, time: Date.now(), jobs: this.jobs() });
    // With many queries the charts are shortened, or a page would be dropped as too slow before it had read a byte.
    const count = [...this.#activities.values()].reduce((total, { size }) => total + size, 0);
    const points = Math.ceil(MOST_POINTS_SENT / count);
    for (const [job, activities] of this.#activities) {
      for (const [query, activity] of activities)
        send({ kind: "activity", job, query, activity: { ...activity, points: activity.points.slice(-points) } });
    }
    this.#pages.add(send);
    return () => void this.#pages.delete(send);
  }

  #tell(message: ToPage): void {
    for (const send of this.#pages) send(message);
  }
}
