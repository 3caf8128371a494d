import fs from "node:fs/promises";
import { isIP } from "node:net";
import { createSecureContext, type ConnectionOptions as TlsOptions } from "node:tls";
import type { Broker, ConnectionOptions } from "@platformatic/kafka";
import { onDisk } from "../../src/contracts/disk.js";
import { type OptionValues, readOptions } from "../../src/contracts/options.js";
import { MillraceError, messageOf, unsupported } from "../../src/errors/millrace-error.js";
import type { RawOptions } from "../../src/plan/relation.js";
import { CLIENT_OPTIONS } from "./options.js";

export type ClientValues = OptionValues<typeof CLIENT_OPTIONS>;

export function bootstrapBrokers(options: RawOptions): Broker[] {
  const servers = readOptions(CLIENT_OPTIONS, options)["kafka.bootstrap.servers"];
  if (servers === undefined)
    throw new MillraceError("MISSING_OPTION", "The kafka format needs `kafka.bootstrap.servers`, such as host:9092.");
  return servers.split(",").map((server) => {
    const [, name, address, port] =
      /^(?:\w+:\/\/)?(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d{1,5})$/i.exec(server.trim()) ?? [];
    if (Number(port) <= 65535) return { host: name ?? address, port: Number(port) };
    throw new MillraceError("INVALID_OPTION_VALUE", "Each of `kafka.bootstrap.servers` must be written host:port.");
  });
}

function saslOf(values: ClientValues): ConnectionOptions["sasl"] {
  const config = values["kafka.sasl.jaas.config"] ?? "";
  const pairs = [...config.matchAll(/(\w+)\s*=\s*(?:"((?:[^"\\]|\\.)*)"|'((?:[^'\\]|\\.)*)'|([^\s;]+))/gs)];
  const [username, password] = ["username", "password"].map((key) => {
    const [, , double, single, bare] = pairs.find(([, name]) => name === key) ?? [];
    return (double ?? single)?.replace(/\\(.)/gs, "$1") ?? bare;
  });
  if (username !== undefined && password !== undefined)
    return { mechanism: values["kafka.sasl.mechanism"], username, password };
  throw new MillraceError(
    "MISSING_OPTION",
    "SASL needs `kafka.sasl.jaas.config`, with a username and a password in it.",
  );
}

function readStore(file: string | undefined): Promise<Buffer> | undefined {
  return file === undefined ? undefined : onDisk(`read ${file}`, () => fs.readFile(file));
}

async function tlsOf(values: ClientValues): Promise<TlsOptions> {
  const ca = values["kafka.ssl.truststore.certificates"] ?? (await readStore(values["kafka.ssl.truststore.location"]));
  if (ca !== undefined && !ca.includes("-----BEGIN"))
    throw unsupported(
      "a trust store that is not PEM",
      "Export its certificates with `keytool -list -rfc -keystore FILE > trusted.pem`, and set kafka.ssl.truststore.type to PEM.",
    );
  const store = await readStore(values["kafka.ssl.keystore.location"]);
  const passphrase = values["kafka.ssl.key.password"] ?? values["kafka.ssl.keystore.password"];
  const identity =
    store && !store.includes("-----BEGIN")
      ? { pfx: store }
      : {
          key: values["kafka.ssl.keystore.key"] ?? store,
          cert: values["kafka.ssl.keystore.certificate.chain"] ?? store,
        };
  try {
    const secureContext = createSecureContext({ ca, passphrase, ...identity });
    const anyName = values["kafka.ssl.endpoint.identification.algorithm"] === "";
    return { secureContext, ...(anyName && { checkServerIdentity: () => undefined }) };
  } catch (error) {
    const advice = "It must be PEM or PKCS12, with its password. `keytool -importkeystore` converts a JKS file.";
    throw new MillraceError("INVALID_OPTION_VALUE", `Cannot use the key store: ${messageOf(error)}. ${advice}`);
  }
}

export async function connectionOptionsOf(
  values: ClientValues,
  brokers: readonly Broker[],
): Promise<ConnectionOptions> {
  const protocol = values["kafka.security.protocol"];
  const requestTimeout = values["kafka.request.timeout.ms"];
  return {
    requestTimeout,
    connectTimeout: Math.min(requestTimeout, 10_000),
    sasl: protocol.startsWith("SASL") ? saslOf(values) : undefined,
    tls: protocol.endsWith("SSL") ? await tlsOf(values) : undefined,
    // Hosted brokers share an address, and are told apart by the name in the handshake.
    tlsServerName: !brokers.some(({ host }) => isIP(host)),
  };
}
