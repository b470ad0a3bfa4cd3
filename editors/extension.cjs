// Starts `tgn lsp` for VS Code. All that it knows about a program comes from there.

const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

/** @param {vscode.ExtensionContext} context */
exports.activate = async function (context) {
  const settings = vscode.workspace.getConfiguration("tgn");
  const command = settings.get("path", "tgn");
  const client = new LanguageClient(
    "tgn",
    { command, args: ["lsp"] },
    {
      documentSelector: ["tg", "tgl", "tpl", "tabpro"].map((language) => ({ language })),
      initializationOptions: { input: settings.get("input", "") },
      synchronize: { configurationSection: "tgn" },
    },
  );
  context.subscriptions.push(client);
  await client.start().catch(() => {
    void vscode.window.showErrorMessage(
      `Could not run "${command} lsp". Install tgn, or give its place in the setting tgn.path.`,
    );
  });
};
