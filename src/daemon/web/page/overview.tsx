import type { JSX } from "preact";
import { bytesText, counted, countText, durationText } from "../../../monitor/figures.js";
import type { Totals } from "../../../monitor/reports.js";
import type { JobStatus, QueryStatus } from "../../job-status.js";
import { Sparkline } from "./chart.js";
import { JobButtons, JobNotices, needsAttention, QueryButton, restartsText } from "./controls.js";
import { activityOf, type Live } from "./live-state.js";
import { Badge, Empty, Heading, Icon, Stats } from "./parts.js";
import { linkTo } from "./route.js";
import { INPUT_RATE, recentSpans, spansOf } from "./series.js";
import { agoText } from "./time-text.js";

const MINUTE = 60_000;

interface Props {
  readonly live: Live;
  readonly now: number;
}

function rateOf({ live, now }: Props, job: string, query: string): number {
  const { points } = activityOf(live, job, query);
  const from = Math.max(now - MINUTE, Math.min(points[0]?.start ?? 0, now - 1000));
  return INPUT_RATE.value(spansOf(points, from, now - from, 1)[0]) ?? 0;
}

function QueryRow({ live, now, job, query }: Props & { job: JobStatus; query: QueryStatus }): JSX.Element {
  const { totals, points, progress } = activityOf(live, job.name, query.name);
  const last = points.at(-1);
  const setAside = totals.badRows + totals.lateRows;
  return (
    <tr>
      <th scope="row">
        <a href={linkTo("jobs", job.name, query.name)}>{query.name}</a>
      </th>
      <td>
        <Badge state={query.state} />
      </td>
      <td class="wide">
        <span class="rate">
          <Sparkline spans={recentSpans(points, now, 2000, 30)} />
          {countText(rateOf({ live, now }, job.name, query.name))}/s
        </span>
      </td>
      <td class="number wide">{countText(totals.inputRows)}</td>
      <td class={`number wide ${setAside > 0 ? "warn" : "faint"}`}>{countText(setAside)}</td>
      <td class="wide faint">
        {last && progress ? `${durationText(progress.batchDuration)}, ${agoText(last.end, now)}` : "none yet"}
      </td>
      <td class="number">
        <QueryButton live={live} job={job} query={query} />
      </td>
    </tr>
  );
}

function JobCard({ live, now, job }: Props & { job: JobStatus }): JSX.Element {
  const facts = [
    job.state === "running" ? `started ${agoText(job.since, now)}` : agoText(job.since, now),
    restartsText(job),
    job.memoryBytes && bytesText(job.memoryBytes),
  ];
  return (
    <section class="card panel job" aria-label={job.name}>
      <header>
        <Icon name="file" />
        <h2>{job.name}</h2>
        {(job.state !== "running" || job.queries.length === 0) && <Badge state={job.state} />}
        <div class="aside">{facts.filter(Boolean).join(" · ")}</div>
        <JobButtons live={live} job={job} />
      </header>
      <JobNotices live={live} job={job} now={now} />
      {job.queries.length > 0 && (
        <table class="queries">
          <thead>
            <tr>
              <th scope="col">Query</th>
              <th scope="col">Status</th>
              <th scope="col" class="wide">
                Input, last minute
              </th>
              <th scope="col" class="number wide">
                Rows in
              </th>
              <th scope="col" class="number wide">
                Bad or late
              </th>
              <th scope="col" class="wide">
                Last batch
              </th>
              <th scope="col" aria-label="Action" />
            </tr>
          </thead>
          <tbody>
            {job.queries.map((query) => (
              <QueryRow key={query.name} live={live} now={now} job={job} query={query} />
            ))}
          </tbody>
        </table>
      )}
      {job.queries.length === 0 && job.state === "finished" && (
        <p class="remark">
          Its runs are in <a href={linkTo("history")}>History</a>.
        </p>
      )}
    </section>
  );
}

export function Overview({ live, now }: Props): JSX.Element {
  const { jobs } = live;
  const queries = jobs.flatMap((job) => job.queries.map((query) => ({ ...query, job: job.name })));
  const total = (count: (totals: Totals) => number): number =>
    queries.reduce((sum, { job, name }) => sum + count(activityOf(live, job, name).totals), 0);
  const rate = queries.reduce((sum, { job, name }) => sum + rateOf({ live, now }, job, name), 0);
  const troubled = jobs.filter(needsAttention).length;
  const setAside = total(({ badRows, lateRows }) => badRows + lateRows);
  return (
    <>
      <Heading title="Jobs" facts={[live.place]} />
      {jobs.length === 0 ? (
        <div class="card">
          <Empty title="No jobs yet">
            Put a <code>.sql</code>, <code>.ts</code> or <code>.js</code> file in <code>{live.place}</code>. It starts
            at once.
          </Empty>
        </div>
      ) : (
        <Stats
          stats={[
            ["Queries running", `${queries.filter(({ state }) => state === "running").length} of ${queries.length}`],
            ["Needs attention", troubled > 0 ? counted(troubled, "job") : "Nothing", troubled > 0 && "bad"],
            ["Input, last minute", `${countText(rate)} rows/s`],
            ["Rows in", countText(total(({ inputRows }) => inputRows))],
            ["Bad or late", countText(setAside), setAside > 0 && "warn"],
          ]}
        />
      )}
      {jobs.map((job) => (
        <JobCard key={job.name} live={live} now={now} job={job} />
      ))}
    </>
  );
}
