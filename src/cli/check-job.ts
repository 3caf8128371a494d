// The process in which the daemon reads and checks a job, without running any of it.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire, isBuiltin } from "node:module";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { faultOf } from "../daemon/faults.js";
import { readingJob, stampOf } from "../daemon/job-files.js";
import type { Checked, Version } from "../daemon/job-messages.js";
import { MillraceError } from "../errors/millrace-error.js";
import { commonJsError, isCommonJs } from "./commonjs.js";
import { compile, describeFailure, meaningsOf, TYPESCRIPT } from "./typescript.js";

const CODE = /\.([cm]?js|m?ts|json)$/;

class JobCheck {
  readonly stamps = new Map<string, string>();
  /** By real path. */
  readonly #texts = new Map<string, string>();
  #unresolved = false;

  async versionOf(file: string): Promise<Version> {
    if (!this.#note(file)) throw new MillraceError("PATH_NOT_FOUND", `${file} is no plain file, nor a link to one.`);
    const real = readingJob(() => fs.realpathSync(file));
    const sources = file.endsWith(".sql") ? await this.#script(real) : await this.#modules(real);
    const digest = createHash("sha256")
      .update(JSON.stringify([...this.#texts].sort()))
      .digest("hex");
    return { entry: pathToFileURL(real).href, sources: Object.fromEntries(sources), digest };
  }

  /** Makes the result depend on the path, and tells whether a file is there. */
  #note(place: string): boolean {
    if (!this.stamps.has(place)) this.stamps.set(place, stampOf(place));
    return fs.existsSync(place) && fs.statSync(place).isFile();
  }

  #read(file: string): string {
    const text = readingJob(() => fs.readFileSync(file, "utf8"));
    this.#texts.set(file, text);
    return text;
  }

  async #script(file: string): Promise<[url: string, text: string][]> {
    const script = this.#read(file);
    (await import("../sql/parse.js")).parseStatements(script);
    return [[pathToFileURL(file).href, script]];
  }

  /** Bundling finds what does not parse, what does not resolve and what is not exported. The bundle is not used. */
  async #modules(entry: string): Promise<[url: string, text: string][]> {
    const absWorkingDir = path.dirname(entry);
    const { metafile } = await (await import("esbuild"))
      .build({
        entryPoints: ["job"],
        absWorkingDir,
        bundle: true,
        write: false,
        metafile: true,
        platform: "node",
        format: "esm",
        tsconfigRaw: "{}",
        logLevel: "silent",
        plugins: [this.#plugin(entry)],
      })
      .catch(async (error: unknown) => {
        const problems = await describeFailure(error);
        throw this.#unresolved
          ? new MillraceError("JOB_IMPORT_NOT_FOUND", `An import of the job does not resolve.\n${problems}`)
          : new MillraceError("JOB_SYNTAX_ERROR", `The job does not parse.\n${problems}`);
      });
    const inputs = new Map(
      Object.entries(metafile.inputs).map(([name, input]) => [path.resolve(absWorkingDir, name), input]),
    );
    const job = inputs.get(entry);
    if (job && isCommonJs(job)) throw commonJsError(`In ${entry}`);
    const sources: [string, string][] = [];
    for (const [file, text] of this.#texts) {
      const url = pathToFileURL(file).href;
      if (TYPESCRIPT.test(url)) sources.push([url, await compile(text, file)]);
      else if (file === entry || (/js$/.test(file) && inputs.get(file)?.format === "esm")) sources.push([url, text]);
    }
    return sources;
  }

  #plugin(entry: string): Plugin {
    return {
      name: "job",
      setup: (build) => {
        build.onResolve({ filter: /^/ }, (found) =>
          found.kind === "entry-point" ? { path: entry } : this.#resolve(found, build),
        );
        build.onLoad({ filter: /^/, namespace: "millrace" }, async () => {
          const names = Object.keys(await import("../index.js"));
          return { contents: `export let ${names.join(", ")};` };
        });
        build.onLoad({ filter: /^/, namespace: "file" }, ({ path: file }) => ({
          contents: this.#read(file),
          loader: file.endsWith("ts") ? "ts" : file.endsWith(".json") ? "json" : "js",
        }));
      },
    };
  }

  /** Gives undefined to leave an import to esbuild, when the question came from here. */
  async #resolve(found: OnResolveArgs, build: PluginBuild): Promise<OnResolveResult | undefined> {
    const { path: specifier, importer, kind, resolveDir, pluginData } = found;
    if (pluginData === this) return undefined;
    if (specifier === "millrace") return { path: specifier, namespace: "millrace" };
    if (/^(\.|\/|file:)/.test(specifier)) {
      const meanings = meaningsOf(specifier, pathToFileURL(importer).href).map((url) => fileURLToPath(url));
      const file = meanings.find((meaning) => this.#note(meaning));
      if (file) return CODE.test(file) ? { path: fs.realpathSync(file) } : { external: true };
    } else if (isBuiltin(specifier) || specifier.startsWith("data:")) {
      return { external: true };
    } else {
      if ((await build.resolve(specifier, { kind, resolveDir, pluginData: this })).path) return { external: true };
      // Installing the package then counts as a change.
      const name = specifier.split("/", specifier.startsWith("@") ? 2 : 1);
      for (const folder of createRequire(importer).resolve.paths(specifier) ?? [])
        this.#note(path.join(folder, ...name, "package.json"));
    }
    // A program may well expect a dynamic import or a `require` to fail.
    if (kind !== "import-statement") return { external: true };
    this.#unresolved = true;
    return { errors: [{ text: `Cannot find ${JSON.stringify(specifier)}` }] };
  }
}

const check = new JobCheck();
const result = await check.versionOf(process.argv[2]).then(
  (version) => ({ version }),
  (error: unknown) => ({ fault: faultOf(error) }),
);
const checked: Checked = { stamps: [...check.stamps], ...result };
process.send?.(checked, undefined, undefined, () => process.exit());
