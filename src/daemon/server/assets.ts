import fs from "node:fs";
import path from "node:path";
import { Reply, type Route } from "./routes.js";

const TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".css": "text/css; charset=utf-8",
  ".svg": "image/svg+xml",
  ".txt": "text/plain; charset=utf-8",
};

/** A route for each file, so that no request names a path on disk. They are read now, since an upgrade may replace them. */
export function assetRoutes(folder: string): Route[] {
  const names = fs.existsSync(folder) ? fs.readdirSync(folder) : [];
  return names
    .filter((name) => Object.hasOwn(TYPES, path.extname(name)))
    .map((name) => {
      const reply = new Reply(200, TYPES[path.extname(name)], fs.readFileSync(path.join(folder, name)));
      return { method: "GET", path: name === "index.html" ? "/" : `/${name}`, handle: () => reply };
    });
}
