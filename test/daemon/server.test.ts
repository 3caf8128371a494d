import { once } from "node:events";
import http from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { WebSocket } from "ws";
import { addressOf } from "../../src/cli/server-flags.js";
import { serve } from "../../src/daemon/server/server.js";
import { eventually } from "../support/streams.js";

const TOKEN = "0123456789abcdef+/=";

async function site(token?: string) {
  const feeds = new Set();
  const server = await serve({
    host: "127.0.0.1",
    port: 0,
    token,
    routes: [
      { method: "GET", path: "/open", open: true, handle: () => "open" },
      { method: "POST", path: "/echo/:text", handle: (given) => given },
    ],
    sockets: { "/ws": (send) => feeds.add(send) && (() => feeds.delete(send)) },
  });
  onTestFinished(() => server.close());
  const request = async (path, headers = {}, method = "POST") => {
    const [response] = await once(http.request(server.url, { path, method, headers }).end(), "response");
    return Object.assign(response, { text: Buffer.concat(await response.toArray()).toString() });
  };
  const connect = async (path, headers = {}) => {
    const socket = new WebSocket(server.url + path, { headers });
    await once(socket, "open");
    return socket;
  };
  /** The status over HTTP, and that of a WebSocket's handshake. */
  const statuses = async (headers, query = "") => [
    (await request(`/echo/a${query}`, headers)).statusCode,
    await connect(`/ws${query}`, headers).then(
      () => 200,
      (error) => Number(error.message.slice(-3)),
    ),
  ];
  return { ...server, feeds, request, connect, statuses };
}

test("with no token, only loopback names and the page's own origin get in", async () => {
  const { url, statuses } = await site();
  for (const [headers, status] of [
    [{}, 200],
    [{ origin: url }, 200],
    [{ host: "localhost:8080", origin: "http://localhost:8080" }, 200],
    [{ host: "[::1]:1" }, 200],
    [{ host: "site.example", origin: "http://site.example" }, 403],
    [{ host: "127.0.0.1.site.example" }, 403],
    [{ host: "localhost:1@site.example" }, 403],
    [{ origin: "http://site.example" }, 403],
    [{ origin: "http://127.0.0.1:1" }, 403],
    [{ origin: "null" }, 403],
  ])
    expect(await statuses(headers), JSON.stringify(headers)).toEqual([status, status]);
});

test("a token is taken from a header, the query or the cookie that the page is given", async () => {
  const { request, statuses } = await site(TOKEN);
  const visit = await request(`/?token=${TOKEN}`, {}, "GET");
  const [cookie] = visit.headers["set-cookie"][0].split(";");
  expect([visit.statusCode, visit.headers.location]).toEqual([303, "./"]);
  for (const [headers, query, status] of [
    [{}, "", 401],
    [{ authorization: `Bearer ${TOKEN}x` }, "?token=", 401],
    [{ authorization: `Bearer ${TOKEN}`, host: "site.example" }, "", 200],
    [{}, `?token=${encodeURIComponent(TOKEN)}`, 200],
    [{ cookie: `a=b; ${cookie}` }, "", 200],
    [{ cookie, origin: "http://127.0.0.1:1" }, "", 403],
  ])
    expect(await statuses(headers, query), JSON.stringify(headers)).toEqual([status, status]);
  expect((await request("/?token=wrong", {}, "GET")).headers["set-cookie"]).toBeUndefined();
  expect((await request("/open", {}, "GET")).statusCode).toBe(200);
});

test("an address that is not loopback needs a token", () => {
  expect(addressOf({})).toEqual({ host: "127.0.0.1", port: 4040 });
  for (const host of ["0.0.0.0", "::", ""]) expect(() => addressOf({ host })).toThrow("TOKEN_REQUIRED");
  expect(() => addressOf({ port: "x" })).toThrow("`--port`");
});

test("odd requests get an answer", async () => {
  const { request } = await site();
  expect((await request("/echo/%3Cb%3E%2F")).text).toBe('{"text":"<b>/"}\n');
  for (const path of ["/echo/%E0", "//", "/../package.json", "*"]) expect((await request(path)).statusCode).toBe(404);
  expect((await request("/echo/a", {}, "GET")).statusCode).toBe(405);
});

test("a page that sends too much, or does not read, is dropped", async () => {
  const { connect, feeds } = await site();
  const loud = await connect("/ws");
  loud.send("x".repeat(2000));
  expect((await once(loud, "close"))[0]).toBe(1009);
  await eventually(() => expect(feeds.size).toBe(0));

  (await connect("/ws")).on("error", () => {}).pause();
  const [send] = feeds;
  for (let sent = 0; sent < 40; sent++) send("x".repeat(2 ** 20));
  await eventually(() => expect(feeds.size).toBe(0));
});
