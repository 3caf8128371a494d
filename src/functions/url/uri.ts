/** The parts of a URI as `java.net.URI` finds them. Unlike `URL`, it neither repairs nor normalises. */
import { isIPv6 } from "node:net";
import { remembering } from "../remembering.js";

export type UriPart = "PROTOCOL" | "AUTHORITY" | "USERINFO" | "HOST" | "PATH" | "QUERY" | "FILE" | "REF";
type Uri = Readonly<Partial<Record<UriPart, string>>>;

const PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?(?:#(.*))?$/s;
const SCHEME = /^[a-z][a-z\d+.-]*$/i;
const SERVER = /^(?:([^@]*)@)?(\[[^\]]*\]|[^:]*)(?::(\d*))?$/;
const HOST_NAME = /^(?=[a-z\d-]+\.?$|.*\.[a-z][^.]*\.?$)(?:[a-z\d](?:[a-z\d-]*[a-z\d])?(?:\.|$))+$/i;

/** Matches a character that no part may hold unless it is among `extra`, or a broken escape. */
const forbidden = remembering(
  (extra: string) => new RegExp(String.raw`[^\w!.~'()*;:&=+$,%${extra}\xa1-\u{10ffff}-]|\p{Z}|%(?![\da-fA-F]{2})`, "u"),
);

function isHost(host: string): boolean {
  if (host.startsWith("[")) return isIPv6(host.slice(1, -1));
  const octets = host.split(".");
  return (
    (octets.length === 4 && octets.every((octet) => /^\d+$/.test(octet) && Number(octet) < 256)) || HOST_NAME.test(host)
  );
}

/** An authority that does not name a server is still valid if its characters are; it has no host. */
function parseAuthority(authority: string): Uri | undefined {
  const [, user, host, port] = SERVER.exec(authority) ?? [];
  if (host && isHost(host) && !forbidden("").test(user ?? "") && Number(port ?? 0) < 2 ** 31)
    return { USERINFO: user, HOST: host };
  return forbidden("@").test(authority) ? undefined : {};
}

export function parseUri(text: string): Uri | undefined {
  const [, scheme, authority, path, query, fragment] = PARTS.exec(text) as RegExpExecArray;
  const isLoose = (part = ""): boolean => !forbidden(String.raw`@/?[\]`).test(part);
  if ((scheme !== undefined && !SCHEME.test(scheme)) || !isLoose(query) || !isLoose(fragment)) return undefined;
  const file = query === undefined ? path : `${path}?${query}`;
  if (scheme !== undefined && authority === undefined && !path.startsWith("/")) {
    return file !== "" && isLoose(path) ? { PROTOCOL: scheme, REF: fragment } : undefined;
  }
  const server = parseAuthority(authority ?? "");
  if (!server || forbidden("@/").test(path) || (authority === "" && file === "" && fragment === undefined))
    return undefined;
  return {
    ...server,
    PROTOCOL: scheme,
    AUTHORITY: authority || undefined,
    PATH: path,
    QUERY: query,
    FILE: file,
    REF: fragment,
  };
}
