import { MillraceError } from "../../errors/millrace-error.js";

/** An answer that is not JSON, or whose status is not 200. */
export class Reply {
  readonly status: number;
  readonly type: string;
  readonly body: string | Buffer;

  constructor(status: number, type: string, body: string | Buffer) {
    this.status = status;
    this.type = type;
    this.body = body;
  }

  static json(value: unknown, status = 200): Reply {
    return new Reply(status, "application/json; charset=utf-8", `${JSON.stringify(value)}\n`);
  }

  static error(status: number, code: string, message: string): Reply {
    return Reply.json({ error: { code, message } }, status);
  }
}

export interface Route {
  readonly method: "GET" | "POST";
  /** A part such as `:job` matches any one part. */
  readonly path: string;
  /** Set if it needs no token. */
  readonly open?: boolean;
  /** Gives a Reply, or a value to send as JSON. A MillraceError is a 404 if its code ends in NOT_FOUND, or else a 409. */
  handle(parameters: Readonly<Record<string, string>>, query: URLSearchParams): unknown;
}

/** The values of the route's parameters, or undefined if the path is not the route's. */
export function match(route: Route, path: string): Record<string, string> | undefined {
  const [wanted, given] = [route.path.split("/"), path.split("/")];
  if (wanted.length !== given.length || wanted.some((part, at) => !part.startsWith(":") && part !== given[at]))
    return undefined;
  try {
    return Object.fromEntries(
      wanted.flatMap((part, at) => (part.startsWith(":") ? [[part.slice(1), decodeURIComponent(given[at])]] : [])),
    );
  } catch {
    return undefined;
  }
}

export async function answer(routes: readonly Route[], method: string, target: URL): Promise<Reply> {
  const matching = routes.filter((route) => match(route, target.pathname));
  const route = matching.find((found) => found.method === (method === "HEAD" ? "GET" : method));
  if (matching.length === 0) return Reply.error(404, "ROUTE_NOT_FOUND", "There is nothing at this path.");
  if (!route) return Reply.error(405, "METHOD_NOT_ALLOWED", `This path takes ${matching[0].method}.`);
  try {
    const result = await route.handle(match(route, target.pathname) ?? {}, target.searchParams);
    return result instanceof Reply ? result : Reply.json(result ?? null);
  } catch (error) {
    if (!(error instanceof MillraceError)) throw error;
    return Reply.error(error.code.endsWith("NOT_FOUND") ? 404 : 409, error.code, error.message);
  }
}
