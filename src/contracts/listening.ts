import { once } from "node:events";
import type net from "node:net";
import { MillraceError, messageOf } from "../errors/millrace-error.js";

export interface Address {
  readonly host: string;
  readonly port: number;
}

/** Makes the server listen, and gives its port. `ifInUse` is further advice for a port that is taken. */
export async function listenOn(server: net.Server, { host, port }: Address, ifInUse = ""): Promise<number> {
  try {
    // "localhost" may resolve to ::1 first, where a client that dials 127.0.0.1 would find nothing.
    await once(server.listen(port, host === "localhost" ? "127.0.0.1" : host), "listening");
    return (server.address() as net.AddressInfo).port;
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code === "EADDRINUSE") {
      const message = `Port ${port} on ${host} is in use. Stop the program that has it or choose another port. ${ifInUse}`;
      throw new MillraceError("PORT_IN_USE", message.trimEnd(), { cause });
    }
    const message = `Cannot listen on ${host}:${port}: ${messageOf(cause)}. Check the host and the port.`;
    throw new MillraceError("CANNOT_LISTEN", message, { cause });
  }
}

/** As it stands in a URL. */
export function addressText({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}
