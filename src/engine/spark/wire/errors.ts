import { MillraceError } from "../../../errors/millrace-error.js";
import { redact } from "../../../errors/redact.js";
import type { Address } from "./address.js";
import type { Answers, CallFailure, Thrown } from "./messages.js";

/** Conditions that say only where an error happened. The embedded engine raises the error inside them. */
const WRAPPERS = /^(STREAM_FAILED|TASK_WRITE_FAILED|FAILED_READ_FILE\.NO_HINT|WRITING_JOB_\w+|INTERNAL_ERROR)$/;

/** An exception that Spark threw. Its cause has Spark's own text, whole. */
export class SparkError extends MillraceError {
  /** Whether the plan itself is at fault, and not the rows. */
  readonly inAnalysis: boolean;
  /** The name that could not be resolved, as Spark quotes it. */
  readonly subject: string | undefined;

  constructor(chain: readonly Thrown[]) {
    const named = chain.filter(({ condition }) => condition?.name);
    const specific = named.find(({ condition }) => !WRAPPERS.test(condition?.name ?? ""));
    const { condition, classes, message = "" } = specific ?? chain[chain.length - 1];
    const code = (specific ?? named[0])?.condition?.name ?? "SPARK_ERROR";
    const text = specific ? plain(message) : `${classes[0] ?? "Spark"}: ${plain(message)}`;
    super(code, text, { cause: new Error(redact(chain.map((thrown) => thrown.message).join("\nCaused by: "))) });
    this.inAnalysis = classes.some((name) => name.endsWith("AnalysisException"));
    const { objectName, relationName, routineName } = condition?.parameters ?? {};
    this.subject = objectName ?? relationName ?? routineName;
  }
}

/** Without the code, and without the plan or the place in SQL that follow, which are not what the user wrote. */
function plain(message: string): string {
  return message
    .replace(/^\s*\[[\w.]+\] /, "")
    .split(/\s*SQLSTATE: \w{5}|;( line \d+ pos \d+;?)?\n|\n== (?:SQL|DataFrame)/)[0]
    .trim();
}

/** `details` are missing if the server had none to give. */
export function sparkError(
  { message, exception = {} }: CallFailure,
  details?: Answers["FetchErrorDetails"],
): SparkError {
  const chain: Thrown[] = [];
  for (let next = details?.errors[details.root ?? 0]; next && !chain.includes(next); ) {
    chain.push(next);
    next = next.cause === undefined ? undefined : details?.errors[next.cause];
  }
  const classes = exception.classes?.match(/[\w.$]+/g) ?? [];
  return new SparkError(chain.length > 0 ? chain : [{ classes, message, condition: { name: exception.errorClass } }]);
}

/** Whether the call may work if it is made again. */
export function isTransient({ status, message, exception }: CallFailure): boolean {
  if (exception) return exception.errorClass === "INVALID_CURSOR.DISCONNECTED";
  return (
    status === "UNAVAILABLE" || status === "CANCELLED" || (status === "INTERNAL" && message.includes("RST_STREAM"))
  );
}

/** A failure that came from the network or a gateway. `wasConnected` is whether the server has ever answered. */
export function connectionError(
  { status, message }: CallFailure,
  { target, tls, token }: Address,
  wasConnected: boolean,
): MillraceError {
  const reason = (token ? message.replaceAll(token, "…") : message).replace(/\.? ?Resolution note:.*|\.$/s, "");
  if (status === "UNAUTHENTICATED" || status === "PERMISSION_DENIED") {
    const advice = token ? "Check the token." : "Add ;token=… to the address, or set SPARK_CONNECT_AUTHENTICATE_TOKEN.";
    return new MillraceError("AUTHENTICATION_FAILED", `Spark at ${target} refused this client: ${reason}. ${advice}`);
  }
  if (status === "RESOURCE_EXHAUSTED") {
    const advice =
      "Put large data in files that the cluster reads, or raise spark.connect.grpc.maxInboundMessageSize there.";
    return new MillraceError("REQUEST_TOO_LARGE", `Spark at ${target} refused the request: ${reason}. ${advice}`);
  }
  if (wasConnected) {
    const advice = "Check the server and the network. millrace.reconnectSeconds sets how long to keep trying.";
    return new MillraceError("CONNECTION_LOST", `Spark at ${target} no longer answers: ${reason}. ${advice}`);
  }
  const advice = `Check that a Spark Connect server listens there, ${tls ? "with a certificate that Node trusts" : "without TLS"}.`;
  return new MillraceError("CONNECTION_FAILED", `Cannot reach Spark at ${target}: ${reason}. ${advice}`);
}
