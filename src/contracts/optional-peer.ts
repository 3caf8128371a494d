import { MillraceError } from "../errors/millrace-error.js";

/**
 * Loads a client that is an optional peer dependency. `feature` starts the sentence "… needs", and `packages` are all
 * that the feature needs, as `npm install` takes them. `load` must hold the `import()`, so that its types are kept.
 */
export async function loadOptionalPeer<M>(
  feature: string,
  packages: readonly string[],
  load: () => Promise<M>,
): Promise<M> {
  try {
    return await load();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code !== "ERR_MODULE_NOT_FOUND" && code !== "MODULE_NOT_FOUND") throw error;
    throw new MillraceError(
      "MISSING_DEPENDENCY",
      `${feature} needs a package that is not installed. Run: npm install ${packages.join(" ")}`,
      { cause: error },
    );
  }
}
