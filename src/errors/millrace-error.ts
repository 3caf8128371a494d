import { makeStacksPrintable, printable } from "./controls.js";
import { describeOrigin, type Origin } from "./origin.js";
import { redact } from "./redact.js";

export interface ErrorDetails {
  /** @internal */
  readonly origin?: Origin;
  readonly cause?: unknown;
}

/** Every error that Millrace raises. The message gives the cause, what to do, and the place. */
export class MillraceError extends Error {
  override readonly name = "MillraceError";
  /** Stable across releases. It is Spark's condition name where Spark has one. */
  readonly code: string;
  #located = false;

  constructor(code: string, message: string, details: ErrorDetails = {}) {
    super(
      `[${code}] ${printable(redact(message))}`,
      details.cause === undefined ? undefined : { cause: details.cause },
    );
    this.code = code;
    makeStacksPrintable(details.cause);
    this.locate(details.origin);
  }

  /**
   * Adds the place to the message. The first, and so innermost, place wins.
   * @internal
   */
  locate(origin: Origin | undefined): this {
    const place = this.#located || !origin ? undefined : describeOrigin(origin);
    if (place) {
      const located = `${this.message}\n${printable(place)}`;
      this.stack = this.stack?.replace(this.message, () => located);
      this.message = located;
      this.#located = true;
    }
    return this;
  }
}

/** Runs `work`, and points any error from it at `origin` unless the error already has a place. */
export async function locating<T>(origin: Origin | undefined, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof MillraceError ? error.locate(origin) : error;
  }
}

/** Refuses, by name, something that Spark does and Millrace does not. */
export function unsupported(what: string, alternative?: string): MillraceError {
  const advice = alternative ? ` ${alternative}` : "";
  return new MillraceError("UNSUPPORTED_FEATURE", `Millrace does not support ${what}.${advice}`);
}

/** A fault in Millrace itself, which no input should reach. */
export function internalError(message: string, cause?: unknown): MillraceError {
  return new MillraceError("INTERNAL_ERROR", `${message} This is a bug in Millrace; please report it.`, { cause });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
