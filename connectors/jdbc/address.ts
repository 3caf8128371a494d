import fs from "node:fs/promises";
import { type ConnectionOptions, checkServerIdentity } from "node:tls";
import { onDisk } from "../../src/contracts/disk.js";
import { checkOptions, type OptionValues, readOptions } from "../../src/contracts/options.js";
import { MillraceError, unsupported } from "../../src/errors/millrace-error.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { CONNECTION_OPTIONS, JDBC_OPTIONS } from "./options.js";

const PORTS = { postgresql: 5432, mysql: 3306, mariadb: 3306 };

type TlsMode = "disable" | "prefer" | "require" | "verify-ca" | "verify-full";

/** The spellings of the three drivers. */
const TLS_MODES: ReadonlyMap<string, TlsMode> = new Map([
  ["disable", "disable"],
  ["disabled", "disable"],
  ["allow", "prefer"],
  ["prefer", "prefer"],
  ["preferred", "prefer"],
  ["require", "require"],
  ["required", "require"],
  ["trust", "require"],
  ["verify-ca", "verify-ca"],
  ["verify_ca", "verify-ca"],
  ["verify-full", "verify-full"],
  ["verify_identity", "verify-full"],
]);

export interface Address {
  readonly scheme: keyof typeof PORTS;
  readonly host: string;
  readonly port: number;
  readonly database: string | undefined;
  /** The URL with no account and no properties, which is all of it that may be shown. */
  readonly shown: string;
  readonly tls: TlsMode;
  readonly properties: OptionValues<typeof CONNECTION_OPTIONS>;
  readonly timeoutSeconds: number;
  /** The options with the URL's properties among them, to tell what is secret. */
  readonly given: RawOptions;
}

const URL_FORM =
  /^jdbc:\w+:\/\/(?:([^:@/?]*)(?::([^@/?]*))?@)?(\[[\da-f:.]+\]|[\w.-]+)(?::(\d{1,5}))?(?:\/([^?;]*))?(?:\?(.*))?$/is;

/** No message quotes the URL: a password may stand anywhere in one that is malformed. */
export function addressOf(options: RawOptions): Address {
  const { url, queryTimeout } = readOptions(JDBC_OPTIONS, options);
  const example = "jdbc:postgresql://host:5432/name or jdbc:mysql://host:3306/name";
  if (url === undefined)
    throw new MillraceError("MISSING_OPTION", `The jdbc format needs a \`url\`, such as ${example}.`);
  const scheme = /^jdbc:(\w+):/i.exec(url)?.[1].toLowerCase();
  if (scheme !== undefined && !Object.hasOwn(PORTS, scheme))
    throw unsupported(`jdbc:${scheme} URLs on the embedded engine`, "It has PostgreSQL, MySQL and MariaDB.");
  const malformed = new MillraceError(
    "INVALID_OPTION_VALUE",
    `\`url\` must name one server, as in ${example}. In its properties, write & as %26 and % as %25.`,
  );
  const [, user, password, host, port = PORTS[scheme as Address["scheme"]], database, search = ""] =
    URL_FORM.exec(url) ?? [];
  if (host === undefined || Number(port) > 65535) throw malformed;
  const decoded = (text: string): string => {
    try {
      return decodeURIComponent(text.replaceAll("+", " "));
    } catch {
      throw malformed;
    }
  };
  const pairs = search.split("&").flatMap((pair) => (pair ? [/^(\w+)=(.*)$/s.exec(pair)?.slice(1)] : []));
  if (pairs.includes(undefined)) throw malformed;
  const inUrl = Object.fromEntries(
    [["user", user], ["password", password], ...(pairs as string[][])].flatMap(([key, value]) =>
      value === undefined ? [] : [[key, decoded(value)]],
    ),
  );
  checkOptions("A jdbc URL", inUrl, CONNECTION_OPTIONS);
  const given = { ...inUrl, ...options };
  const properties = readOptions(CONNECTION_OPTIONS, given);
  return {
    scheme: scheme as Address["scheme"],
    host: host.replace(/^\[|\]$/g, ""),
    port: Number(port),
    database: database ? decoded(database) : undefined,
    shown: `jdbc:${scheme}://${host}:${port}/${database ?? ""}`,
    tls: tlsModeOf(properties, scheme === "mariadb"),
    properties,
    timeoutSeconds: queryTimeout,
    given,
  };
}

function tlsModeOf(properties: Address["properties"], mariadb: boolean): TlsMode {
  const { sslmode, ssl, useSSL, requireSSL, verifyServerCertificate } = properties;
  if (sslmode === undefined) {
    if (ssl || (mariadb && useSSL)) return "verify-full";
    if (useSSL === false) return "disable";
    return verifyServerCertificate ? "verify-ca" : requireSSL ? "require" : "prefer";
  }
  const mode = TLS_MODES.get(sslmode.toLowerCase());
  if (mode) return mode;
  const message = `\`sslmode\` is ${JSON.stringify(sslmode)}, but it must be one of ${[...TLS_MODES.keys()].join(", ")}.`;
  throw new MillraceError("INVALID_OPTION_VALUE", message);
}

/** Undefined if TLS is not to be tried. */
export async function tlsOptionsOf({ tls, host, properties }: Address): Promise<ConnectionOptions | undefined> {
  if (tls === "disable") return undefined;
  const [ca, cert, key] = await Promise.all(
    [properties.sslrootcert, properties.sslcert, properties.sslkey].map(
      (file) => file && onDisk(`read ${file}`, () => fs.readFile(file, "utf8")),
    ),
  );
  return {
    ca,
    cert,
    key,
    rejectUnauthorized: tls.startsWith("verify"),
    checkServerIdentity: (_, certificate) =>
      tls === "verify-full" ? checkServerIdentity(host, certificate) : undefined,
  };
}
