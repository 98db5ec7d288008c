import { createServer } from "node:http";
import { resize, version } from "./images.js";

/**
 * @param {import("node:http").IncomingMessage} request
 * @param {import("node:http").ServerResponse} response
 */
function handle(request, response) {
  const [route, name] = (request.url ?? "").slice(1).split("/");
  if (route === "version") response.end(version());
  else response.end(resize({ file: decodeURIComponent(name), width: 64 }));
}

createServer(handle).listen(8080, "127.0.0.1");
