import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { counted } from "../../../monitor/figures.js";
import type { JobStatus, QueryStatus } from "../../job-status.js";
import type { Live } from "./live-state.js";
import { Icon, Notice } from "./parts.js";
import { apiPath, ask } from "./server.js";
import { spanText } from "./time-text.js";

const VERBS = {
  stop: ["Stop", "Stopping…"],
  start: ["Start", "Starting…"],
  restart: ["Restart", "Restarting…"],
} as const;

interface RequestProps {
  readonly live: Live;
  readonly verb: keyof typeof VERBS;
  readonly subject: string;
  readonly path: readonly string[];
}

function Request({ live, verb, subject, path }: RequestProps): JSX.Element {
  const [pending, setPending] = useState<keyof typeof VERBS | undefined>(undefined);
  const [problem, setProblem] = useState("");
  // A disabled button would lose the keyboard's focus.
  const blocked = pending !== undefined || live.link !== "open";
  const send = async (): Promise<void> => {
    if (blocked) return;
    setPending(verb);
    setProblem("");
    await ask("POST", apiPath("jobs", ...path, verb)).catch(({ message }: Error) => setProblem(message));
    setPending(undefined);
  };
  return (
    <span class="request">
      <button
        type="button"
        class={verb === "start" ? "button primary" : "button"}
        aria-label={`${VERBS[verb][0]} ${subject}`}
        aria-disabled={blocked}
        onClick={send}
      >
        <Icon name={verb} />
        {pending ? VERBS[pending][1] : VERBS[verb][0]}
      </button>
      {problem && (
        <span class="toast" role="alert">
          <Notice tone="bad" title={`The request for ${subject} failed`} text={problem} />
          <button type="button" class="button" onClick={() => setProblem("")}>
            Dismiss
          </button>
        </span>
      )}
    </span>
  );
}

export function QueryButton({
  live,
  job,
  query,
}: {
  live: Live;
  job: JobStatus;
  query: QueryStatus;
}): JSX.Element | null {
  const verb = query.state === "running" ? "stop" : query.state === "stopped" ? "start" : undefined;
  if (verb) return <Request live={live} verb={verb} subject={query.name} path={[job.name, "queries", query.name]} />;
  return null;
}

/** Only a daemon can run a job again. One that loops, or keeps failing, can also be stopped until then. */
export function JobButtons({ live, job }: { live: Live; job: JobStatus }): JSX.Element | null {
  if (live.mode !== "daemon") return null;
  const request = { live, subject: job.name, path: [job.name] };
  return (
    <span class="buttons">
      {(job.state === "restarting" || job.state === "unresponsive") && <Request {...request} verb="stop" />}
      <Request {...request} verb="restart" />
    </span>
  );
}

export function needsAttention({ state, editError }: JobStatus): boolean {
  return editError !== undefined || ["failed", "restarting", "unresponsive"].includes(state);
}

/** What is wrong with a job, and what happens next. */
export function JobNotices({ live, job, now }: { live: Live; job: JobStatus; now: number }): JSX.Element {
  const { state, error, editError, retryAt = 0 } = job;
  const retry = retryAt > now ? `in ${spanText(retryAt - now)}` : "now";
  const runsOn = state === "running" || state === "unresponsive";
  const advice =
    live.mode === "daemon" ? " Trying again would not help: mend the cause, then save its file or restart it." : "";
  return (
    <>
      {state === "failed" && (error || !editError) && (
        <Notice tone="bad" title={`This job has failed.${advice}`} text={error?.message} />
      )}
      {state === "restarting" && (
        <Notice tone="warn" title={`This job failed, and starts again ${retry}.`} text={error?.message} />
      )}
      {state === "unresponsive" && (
        <Notice
          tone="warn"
          title={`This job has not answered for ${spanText(now - job.since)}. It may be in an endless loop.`}
        />
      )}
      {editError && (
        <Notice
          tone={runsOn ? "warn" : "bad"}
          title={
            runsOn
              ? "The last edit was not taken. The version before it is still running."
              : "This file cannot be run as it is."
          }
          text={editError.message}
        />
      )}
    </>
  );
}

export function restartsText({ restarts }: JobStatus): string | false {
  return restarts > 0 && counted(restarts, "restart");
}
