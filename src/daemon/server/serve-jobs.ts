import { historyRoutes } from "../history/routes.js";
import { apiRoutes, type Served } from "./api.js";
import { Reply, type Route } from "./routes.js";
import { type Server, type ServerOptions, serve } from "./server.js";

/** The whole site: the page with its feed, the API, health, metrics and the runs in the folder `history`. */
export function serveJobs(
  where: Omit<ServerOptions, "routes" | "sockets">,
  served: Served & { readonly history: string },
): Promise<Server> {
  const metrics: Route = {
    method: "GET",
    path: "/metrics",
    async handle() {
      const { type, text } = await (await import("./metrics.js")).metricsOf(served);
      return new Reply(200, type, text);
    },
  };
  return serve({
    ...where,
    routes: [...apiRoutes(served), metrics, ...historyRoutes(served.history)],
    sockets: { "/ws": (send) => served.board.subscribe(send) },
  });
}
