// All that the page says to its server. Paths are relative, so that it works under a proxy's prefix.
import { useEffect, useReducer, useState } from "preact/hooks";
import { type Live, NOTHING_YET, nextLive } from "./live-state.js";

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;
const REFRESH_MS = 2000;

export function apiPath(...parts: readonly string[]): string {
  return ["api", ...parts.map(encodeURIComponent)].join("/");
}

/** Fails with the server's own words, if it has any. */
export async function ask<Answer>(method: "GET" | "POST", path: string): Promise<Answer> {
  const response = await fetch(path, { method }).catch(() => {
    throw new Error("The server did not answer.");
  });
  const body = await response.json().catch(() => undefined);
  if (!response.ok) throw new Error(body?.error?.message ?? `The server answered with status ${response.status}.`);
  return body;
}

export function useLive(): Live {
  const [live, dispatch] = useReducer(nextLive, NOTHING_YET);
  useEffect(() => {
    let wait = FIRST_RETRY_MS;
    const connect = (): void => {
      const socket = new WebSocket(new URL("ws", location.href).href.replace(/^http/, "ws"));
      socket.onmessage = ({ data }): void => {
        wait = FIRST_RETRY_MS;
        dispatch(JSON.parse(data));
      };
      socket.onclose = async (): Promise<void> => {
        // A WebSocket does not say why it was refused.
        const probe = await fetch("./", { method: "HEAD", signal: AbortSignal.timeout(LAST_RETRY_MS) }).catch(
          () => undefined,
        );
        dispatch({ kind: "closed", link: probe?.status === 401 ? "refused" : "lost" });
        setTimeout(connect, wait);
        wait = Math.min(2 * wait, LAST_RETRY_MS);
      };
    };
    connect();
  }, []);
  return live;
}

export interface Fetched<Answer> {
  readonly answer?: Answer;
  readonly problem?: string;
}

/** Asks again every few seconds, for as long as the page is in view. */
export function useFetched<Answer>(path: string): Fetched<Answer> {
  const [fetched, setFetched] = useState<Fetched<Answer> & { readonly path?: string }>({});
  useEffect(() => {
    let timer: ReturnType<typeof setTimeout> | undefined;
    let wanted = true;
    const refresh = async (): Promise<void> => {
      const outcome = await ask<Answer>("GET", path).then(
        (answer) => ({ answer, problem: undefined }),
        ({ message }: Error) => ({ problem: message }),
      );
      if (!wanted) return;
      setFetched((before) => ({ ...(before.path === path ? before : {}), ...outcome, path }));
      wait();
    };
    const wait = (): void => {
      timer = setTimeout(() => (document.hidden ? wait() : refresh()), REFRESH_MS);
    };
    void refresh();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [path]);
  return fetched.path === path ? fetched : {};
}

/** The server's time. It stands still while the connection is lost, and so do the charts. */
export function useNow({ link, skew }: Live): number {
  const [now, setNow] = useState(Date.now());
  useEffect(() => {
    const timer = link === "open" ? setInterval(() => setNow(Date.now()), 1000) : undefined;
    return () => clearInterval(timer);
  }, [link]);
  return (link === "open" ? Date.now() : now) + skew;
}
