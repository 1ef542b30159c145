// @ts-check
// Starts `symjit lsp` for the languages that package.json lists.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @type {LanguageClient | undefined} */
let client;

/**
 * @param {vscode.ExtensionContext} context
 * @returns {Promise<void>}
 */
async function activate(context) {
  /** @type {{ id: string }[]} */
  const languages = context.extension.packageJSON.contributes.languages;
  const documentSelector = languages.flatMap(({ id }) =>
    ["file", "untitled"].map((scheme) => ({ scheme, language: id })),
  );
  const command = vscode.workspace.getConfiguration("symjit").get("path", "symjit");
  client = new LanguageClient("symjit", "symjit", { command, args: ["lsp"] }, { documentSelector });
  await client.start();
}

/** @returns {Promise<void> | undefined} */
function deactivate() {
  return client?.isRunning() ? client.stop() : undefined;
}

module.exports = { activate, deactivate };
