import { constants } from "node:os";

/** Ctrl-C under `npm` or `npx` arrives twice, from the terminal and from the parent. */
const SAME_SIGNAL_MS = 500;

/**
 * Calls `stop` at the first Ctrl-C or SIGTERM. If that gives false, and at a second signal, the process exits at once,
 * with the code that says it was cut short.
 */
export function onStopSignal(stop: () => boolean): void {
  let signalledAt: number | undefined;
  const onSignal = (signal: NodeJS.Signals): void => {
    if (signalledAt !== undefined && Date.now() - signalledAt < SAME_SIGNAL_MS) return;
    if (signalledAt !== undefined || !stop()) process.exit(128 + constants.signals[signal]);
    signalledAt = Date.now();
  };
  process.on("SIGINT", onSignal).on("SIGTERM", onSignal);
}
