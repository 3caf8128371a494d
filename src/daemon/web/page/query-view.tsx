import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { countText } from "../../../monitor/figures.js";
import type { Point, Totals } from "../../../monitor/reports.js";
import { Charts } from "./chart.js";
import { JobButtons, JobNotices, QueryButton, restartsText } from "./controls.js";
import { activityOf, type Live } from "./live-state.js";
import { Choice, Empty, Heading, Notice, Panel, type Stat, Stats } from "./parts.js";
import { PlanView } from "./plan-view.js";
import { LatestOutput, SetAsideRecords } from "./records.js";
import { linkTo } from "./route.js";
import { recentSpans, spansOf } from "./series.js";
import { agoText, momentText } from "./time-text.js";

/** The length of a bar, and the number of bars. The server keeps its points finely enough for each. */
const PERIODS = {
  "1 min": [1000, 60],
  "10 min": [10_000, 60],
  "1 hour": [60_000, 60],
  "1 day": [1_800_000, 48],
} as const;
type Period = keyof typeof PERIODS;
const PERIOD_NAMES = Object.keys(PERIODS) as Period[];

/** The shortest period in which the query has done something. */
function fittingPeriod(points: readonly Point[], now: number): Period {
  const age = now - (points.at(-1)?.end ?? now);
  return PERIOD_NAMES.find((name) => age < PERIODS[name][0] * (PERIODS[name][1] - 1)) ?? "1 day";
}

export function totalStats({ batches, inputRows, outputRows, badRows, lateRows }: Totals): Stat[] {
  return [
    ["Batches", countText(batches)],
    ["Rows in", countText(inputRows)],
    ["Rows out", countText(outputRows)],
    ["Bad records", countText(badRows), badRows > 0 && "warn"],
    ["Late records", countText(lateRows), lateRows > 0 && "warn"],
  ];
}

function RecentCharts({ points, now }: { points: readonly Point[]; now: number }): JSX.Element {
  const [chosen, choose] = useState<Period | undefined>(undefined);
  const period = chosen ?? fittingPeriod(points, now);
  const [ms, count] = PERIODS[period];
  const spans = recentSpans(points, now, ms, count);
  const from = Math.max(spans[0].start, Math.min(points[0]?.start ?? 0, now - 1000));
  const [whole] = spansOf(points, from, Math.max(now, points.at(-1)?.end ?? 0) - from + 1, 1);
  return (
    <section aria-label="Charts">
      <div class="toolbar">
        <h2>Activity</h2>
        <Choice label="Period" values={PERIOD_NAMES} chosen={period} choose={choose} />
      </div>
      <Charts spans={spans} whole={whole} />
    </section>
  );
}

interface Props {
  readonly live: Live;
  readonly now: number;
  readonly jobName: string;
  readonly queryName: string;
}

export function QueryView({ live, now, jobName, queryName }: Props): JSX.Element {
  const job = live.jobs.find(({ name }) => name === jobName);
  const query = job?.queries.find(({ name }) => name === queryName);
  const parent = [jobName, linkTo("jobs")] as const;
  if (!job || !query) {
    return (
      <>
        <Heading title={queryName} parent={parent} />
        {job && <JobNotices live={live} job={job} now={now} />}
        <div class="card">
          <Empty title="This query is not here">
            Its job may be starting, or may have been changed or removed. Its earlier runs are in{" "}
            <a href={linkTo("history")}>History</a>.
          </Empty>
        </div>
      </>
    );
  }
  const activity = activityOf(live, jobName, queryName);
  const { facts, totals, plan, points, progress, fault } = activity;
  const error = fault ?? job.error;
  const watermark = Date.parse(progress?.eventTime.watermark ?? "");
  const toldByJob = job.state === "failed" || job.state === "restarting";
  return (
    <>
      <Heading
        title={queryName}
        parent={parent}
        state={query.state}
        facts={[
          facts && `${facts.outputMode} mode`,
          facts && `trigger ${facts.trigger}`,
          facts && `started ${agoText(facts.startedAt, now)}`,
          watermark > 0 && `watermark ${momentText(watermark)}`,
          restartsText(job),
        ]}
      >
        {toldByJob ? <JobButtons live={live} job={job} /> : <QueryButton live={live} job={job} query={query} />}
      </Heading>
      <JobNotices live={live} job={job} now={now} />
      {query.state === "failed" && !toldByJob && (
        <Notice tone="bad" title="This query has failed." text={fault?.message} />
      )}
      <Stats stats={totalStats(totals)} />
      <RecentCharts points={points} now={now} />
      <div class="columns">
        <div class="stack">
          <LatestOutput activity={activity} now={now} />
          <SetAsideRecords activity={activity} folder={live.place} />
          <Panel title="Last error" aside={fault && momentText(fault.time)}>
            {error ? <pre class="remark">{error.message}</pre> : <p class="remark">None so far.</p>}
          </Panel>
        </div>
        <Panel title="Plan" aside="Rows and time in this run">
          <PlanView plan={plan} />
        </Panel>
      </div>
    </>
  );
}
