// How a job's TypeScript is found and compiled, both when it is checked and when it is loaded.
import type { Message } from "esbuild";
import { redactSource } from "../errors/redact.js";

export const TYPESCRIPT = /^file:.*\.m?ts$/;

/** The URLs that a relative import may mean, best first. TypeScript imports `./a.ts` as "./a.js" or "./a". */
export function meaningsOf(specifier: string, parentUrl: string): string[] {
  const spellings = [specifier.replace(/js$/, "ts"), `${specifier}.ts`, `${specifier}/index.ts`];
  const others = TYPESCRIPT.test(parentUrl) ? spellings.filter((name) => name.endsWith("ts")) : [];
  return [...others, specifier].map((name) => new URL(name, parentUrl).href);
}

export async function compile(text: string, file: string): Promise<string> {
  const { transform } = await import("esbuild");
  const target = `node${process.versions.node}`;
  const compiled = await transform(text, { loader: "ts", target, sourcefile: file, sourcemap: "inline" }).catch(
    async (error: unknown) => {
      // Only plain fields cross from the loader's thread, so the caller makes the MillraceError.
      throw Object.assign(new SyntaxError(await describeFailure(error)), { code: "JOB_SYNTAX_ERROR" });
    },
  );
  return compiled.code;
}

/** What esbuild found wrong, with the lines that it points at. Any other error is thrown on. */
export async function describeFailure(error: unknown): Promise<string> {
  const { errors } = error as { readonly errors?: Message[] };
  if (!errors) throw error;
  const { formatMessages } = await import("esbuild");
  const shown = errors.map(({ text, location }) => ({
    text,
    location: location && { ...location, lineText: redactSource(location.lineText), suggestion: "" },
  }));
  return (await formatMessages(shown, { kind: "error" })).join("").trimEnd();
}
