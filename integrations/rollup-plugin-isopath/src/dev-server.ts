// Vite's dev server has no builds, so there a check follows each change.
import type { ViteDevServer } from "vite";
import type { Checker } from "./checker.js";
import { type Log, toLog } from "./findings.js";

export function follow(server: ViteDevServer, checker: Checker, coversPage: boolean): void {
  const { logger } = server.config;
  let [isRunning, isOutdated, shown] = [false, false, "[]"];
  let cover: Log | undefined;

  function sendCover(): void {
    if (cover) server.ws.send({ type: "error", err: { ...cover, plugin: "isopath", stack: "" } });
  }

  async function report(): Promise<void> {
    const findings = await checker.check();
    const now = JSON.stringify(findings);
    if (now === shown) return sendCover();
    shown = now;
    for (const finding of findings) {
      const { message, frame } = toLog(finding, checker.root);
      const text = `[isopath] ${finding.file}:${finding.line}:${finding.column}: ${message}\n${frame}`;
      logger[finding.severity === "error" ? "error" : "warn"](text);
    }
    if (findings.length === 0) logger.info("[isopath] no findings");
    const error = findings.find((finding) => coversPage && finding.severity === "error");
    // Any update takes the overlay away.
    if (cover && !error) server.ws.send({ type: "update", updates: [] });
    cover = error && toLog(error, checker.root);
    sendCover();
  }

  /** All the changes that come during a check lead to one more. */
  async function recheck(): Promise<void> {
    isOutdated = true;
    if (isRunning) return;
    isRunning = true;
    while (isOutdated && !checker.isClosed) {
      isOutdated = false;
      await report().catch((error: Error) => checker.isClosed || logger.error(`[isopath] ${error.message}`));
    }
    isRunning = false;
  }

  server.watcher.on("all", recheck);
  server.ws.on("connection", sendCover);
  void recheck();
}
