import os from "node:os";
import { MillraceError } from "../../../errors/millrace-error.js";

const DEFAULT_PORT = 15002;
const FORM = "Write it as sc://host:15002, or as sc://host:443/;use_ssl=true;token=….";

export interface Address {
  /** The host and port, which are all of an address that a message may show. */
  readonly target: string;
  readonly tls: boolean;
  readonly token?: string;
  readonly userId: string;
  readonly userAgent: string;
  /** The other parameters, which go with every call, for a gateway to read. */
  readonly headers: Readonly<Record<string, string>>;
}

/** It never quotes the text, in which a token may stand anywhere if the form is wrong. */
function invalid(reason: string): MillraceError {
  return new MillraceError("INVALID_CONNECT_URL", `The Spark Connect address ${reason}. ${FORM}`);
}

/** Reads Spark's connection string, `sc://host:port/;name=value;…`. */
export function parseAddress(text: string): Address {
  const [, host, port = String(DEFAULT_PORT), rest = ""] =
    /^sc:\/\/([\w.-]+|\[[\da-f:.]+\])(?::(\d{1,5}))?(?:\/(;.*)?)?$/i.exec(text) ?? [];
  if (!host) throw invalid("is not valid");
  if (Number(port) < 1 || Number(port) > 65535) throw invalid("has a port that is not from 1 to 65535");
  const {
    token = process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN || undefined,
    use_ssl,
    user_id = process.env.SPARK_USER ?? userName(),
    user_agent = "millrace",
    ...headers
  } = Object.fromEntries(rest.split(";").filter(Boolean).map(parameter));
  if (use_ssl !== undefined && !/^(true|false)$/i.test(use_ssl))
    throw invalid("has a use_ssl that is not true or false");
  if ("session_id" in headers) throw invalid("has a session_id, but each Session makes its own");
  if (!Object.values({ ...headers, token: token ?? "" }).every((value) => /^[ -~]*$/.test(value)))
    throw invalid("has a token or a header that is not printable ASCII");
  const travels = token !== undefined && !/^(localhost|127(\.\d+){3}|\[::1\])$/i.test(host);
  if (travels && use_ssl?.toLowerCase() === "false") throw invalid("would send a token to another machine without TLS");
  const tls = travels || use_ssl?.toLowerCase() === "true";
  return { target: `${host}:${port}`, tls, token, userId: user_id, userAgent: user_agent, headers };
}

function parameter(text: string): [name: string, value: string] {
  const [, name, value] = /^([\w.-]+)=(.+)$/.exec(text) ?? [];
  if (!name) throw invalid("has a parameter that is not name=value");
  try {
    return [name.toLowerCase(), decodeURIComponent(value)];
  } catch {
    throw invalid(`has a % in ${name} that starts no escape`);
  }
}

function userName(): string {
  try {
    return os.userInfo().username;
  } catch {
    // A container may run as a user that has no entry.
    return "millrace";
  }
}
