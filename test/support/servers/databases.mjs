import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import mysql from "mysql2/promise";
import pg from "pg";
import { freePorts, install, makeCertificate, run, Server } from "./server.mjs";

const host = "127.0.0.1";
const user = "tester";
const password = "p@ss w0rd&'x";

/** PostgreSQL refuses to run as root. */
async function unprivileged(folder) {
  if (process.getuid() !== 0) return {};
  await run("chown", ["-R", "65534:65534", folder]);
  return { uid: 65534, gid: 65534 };
}

/** `options` are those of the jdbc format, and `sql` gives rows as arrays of text. */
export async function startPostgres({ tls = true } = {}) {
  await install("databases");
  const bin = path.join("/usr/lib/postgresql", fs.readdirSync("/usr/lib/postgresql").sort().at(-1), "bin");
  const server = new Server("SIGQUIT");
  const [port] = await freePorts(1);
  const { key, certificate } = await makeCertificate(server.folder);
  fs.writeFileSync(path.join(server.folder, "password"), password);
  const owner = { cwd: server.folder, ...(await unprivileged(server.folder)) };
  const setUp = `-D data -U ${user} --pwfile password -A scram-sha-256 -E UTF8 --locale C --no-sync`;
  await run(path.join(bin, "initdb"), setUp.split(" "), owner);
  const settings = {
    listen_addresses: host,
    port,
    unix_socket_directories: "",
    fsync: "off",
    ssl: tls ? "on" : "off",
    ssl_key_file: key,
    ssl_cert_file: certificate,
    // Defaults that a client must not depend on.
    TimeZone: "Asia/Kathmandu",
    DateStyle: "SQL,DMY",
    bytea_output: "escape",
  };
  const sql = async (text) => {
    const types = { getTypeParser: () => String };
    const options = "-c TimeZone=UTC -c DateStyle=ISO -c bytea_output=hex";
    const client = new pg.Client({ host, port, user, password, database: "postgres", types, options });
    await client.connect();
    const results = await client.query({ text, rowMode: "array" }).finally(() => client.end());
    return [results].flat().at(-1).rows;
  };
  const args = ["-D", "data", ...Object.entries(settings).flatMap(([name, value]) => ["-c", `${name}=${value}`])];
  await server.start(path.join(bin, "postgres"), args, () => sql("SELECT 1"), owner);
  const options = { url: `jdbc:postgresql://${host}:${port}/postgres`, user, password };
  return { options, certificate, sql, remove: () => server.remove() };
}

export async function startMariaDb({ tls = true } = {}) {
  await install("databases");
  const server = new Server();
  const [port] = await freePorts(1);
  const { key, certificate } = await makeCertificate(server.folder);
  const inside = (name) => path.join(server.folder, name);
  const common = [
    "--no-defaults",
    `--datadir=${inside("data")}`,
    "--innodb-log-file-size=8M",
    "--innodb-flush-log-at-trx-commit=0",
  ];
  await run("mariadb-install-db", [...common, "--skip-test-db", "--skip-name-resolve"]);
  const account = `${user}@'${host}' IDENTIFIED BY ${mysql.escape(password)}`;
  fs.writeFileSync(inside("init.sql"), `CREATE DATABASE test;\nGRANT ALL ON *.* TO ${account};\n`);
  const sql = async (text) => {
    const typeCast = (field) => field.string("utf8");
    const settings = { host, port, user, password, database: "test", charset: "utf8mb4" };
    const client = await mysql.createConnection({ ...settings, multipleStatements: true, rowsAsArray: true, typeCast });
    const [results] = await client.query(`SET time_zone = '+00:00'; ${text}`).finally(() => client.end());
    return results.at(-1);
  };
  const args = [
    ...common,
    `--user=${os.userInfo().username}`,
    `--bind-address=${host}`,
    `--port=${port}`,
    `--socket=${inside("socket")}`,
    `--init-file=${inside("init.sql")}`,
    ...(tls ? [`--ssl-key=${key}`, `--ssl-cert=${certificate}`] : ["--skip-ssl"]),
    "--skip-name-resolve",
    "--character-set-server=utf8mb4",
    // Defaults that a client must not depend on.
    "--default-time-zone=+05:45",
    "--sql-mode=",
  ];
  await server.start("/usr/sbin/mariadbd", args, () => sql("SELECT 1"));
  const options = { url: `jdbc:mysql://${host}:${port}/test`, user, password };
  return { options, certificate, sql, remove: () => server.remove() };
}
