import { wrongArgument } from "../arguments.js";

const LONGEST_TIMER_MS = 2 ** 31 - 1;

/** Waits for the event, or for `timeout` seconds if that is given. */
export async function waitFor(event: Promise<unknown>, timeout: number | undefined): Promise<void> {
  if (timeout !== undefined && !(typeof timeout === "number" && timeout > 0))
    throw wrongArgument("The timeout", "a number of seconds above 0", timeout);
  let timer: NodeJS.Timeout | undefined;
  const timedOut = new Promise((resolve) => {
    if (timeout !== undefined && 1000 * timeout <= LONGEST_TIMER_MS) timer = setTimeout(resolve, 1000 * timeout);
  });
  await Promise.race([event, timedOut]);
  clearTimeout(timer);
}
