import { type Observable, ReplaySubject } from "../contracts/rx.js";
import type { Source } from "../contracts/source.js";

/**
 * Emits, to late subscribers too, once no more input will come: when every source has ended, or one has ended in a
 * fault. With `othersSealed`, the sources that have no end of their own count as ended.
 */
export function endOfInput(sources: readonly Source<unknown>[], othersSealed: boolean): Observable<void> {
  const end$ = new ReplaySubject<void>(1);
  let open = sources.filter(({ ended }) => ended || !othersSealed).length;
  if (open === 0) end$.next();
  for (const { ended } of sources) {
    void ended?.then((fault) => {
      if (--open === 0 || fault) end$.next();
    });
  }
  return end$;
}

/** For sources that have been sealed, once what they gave before the fault is committed. */
export async function throwInputFault(sources: readonly Source<unknown>[]): Promise<void> {
  const fault = (await Promise.all(sources.map(({ ended }) => ended))).find(Boolean);
  if (fault) throw fault;
}
