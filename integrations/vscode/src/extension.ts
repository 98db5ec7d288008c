// Starts `isopath lsp`, which does all the work.
import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { commands, type ExtensionContext, window, workspace } from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { findBinary } from "./binary.js";

const LANGUAGES = ["javascript", "javascriptreact", "typescript", "typescriptreact", "vue", "svelte", "astro", "html", "python"];

let client: LanguageClient | undefined;
let restarted = Promise.resolve();

export function activate(context: ExtensionContext): Promise<void> {
  context.subscriptions.push(
    commands.registerCommand("isopath.restart", restart),
    workspace.onDidChangeConfiguration((change) => change.affectsConfiguration("isopath") && restart()),
  );
  return restart();
}

export async function deactivate(): Promise<void> {
  // A server that is busy is killed after a while, which counts as a failure.
  await client?.dispose().catch(() => {});
  client = undefined;
}

/** One at a time, so that no server is left behind. */
function restart(): Promise<void> {
  restarted = restarted.then(deactivate).then(start).catch(complain);
  return restarted;
}

async function start(): Promise<void> {
  const settings = workspace.getConfiguration("isopath");
  const command = findBinary(settings.get("path", ""), (workspace.workspaceFolders ?? []).map((folder) => folder.uri.fsPath));
  await promisify(execFile)(command, ["--version"]).catch(() => {
    throw new Error(`cannot run ${command}. Install isopath in the project, or set isopath.path.`);
  });
  const documentSelector = LANGUAGES.map((language) => ({ scheme: "file", language }));
  client = new LanguageClient("isopath", { command, args: ["lsp", ...settings.get<string[]>("arguments", [])] }, { documentSelector });
  await client.start();
}

function complain(error: Error): void {
  void window.showErrorMessage(`isopath: ${error.message}`);
}
