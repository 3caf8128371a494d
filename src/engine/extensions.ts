import type { Checkpoint } from "../contracts/checkpoint.js";
import type { Connectors, Loaders } from "../contracts/connectors.js";
import type { SinkProvider } from "../contracts/sink.js";
import type { SourceProvider } from "../contracts/source.js";

/** What one session adds to the connectors that every session has. */
export class Extensions {
  /** The stream tester stands between a query and its checkpoint, to crash there. */
  aroundCheckpoint = (checkpoint: Checkpoint): Checkpoint => checkpoint;
  readonly #added = new Map<string, { readonly source?: SourceProvider; readonly sink?: SinkProvider }>();
  #builtIn: Connectors | undefined;

  isBuiltIn(name: string): boolean {
    const { formats = {}, sources = {}, sinks = {} } = this.#builtIn ?? {};
    return [formats, sources, sinks].some((loaders) => Object.hasOwn(loaders, name.toLowerCase()));
  }

  /** Replaces whatever was added under the name before. */
  add(name: string, source: SourceProvider | undefined, sink: SinkProvider | undefined): void {
    this.#added.set(name.toLowerCase(), { source, sink });
  }

  /** The session's connectors, which take in later additions too. */
  over(builtIn: Connectors): Connectors {
    this.#builtIn = builtIn;
    const added = this.#added;
    const loaders = <C>(providers: readonly (readonly [string, C | undefined])[]): Loaders<C> =>
      Object.fromEntries(providers.flatMap(([name, provider]) => (provider ? [[name, async () => provider]] : [])));
    return {
      ...builtIn,
      get sources() {
        return { ...builtIn.sources, ...loaders([...added].map(([name, { source }]) => [name, source])) };
      },
      get sinks() {
        return { ...builtIn.sinks, ...loaders([...added].map(([name, { sink }]) => [name, sink])) };
      },
      openCheckpoint: async (...args) => this.aroundCheckpoint(await builtIn.openCheckpoint(...args)),
    };
  }
}
