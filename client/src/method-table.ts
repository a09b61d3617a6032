import { commands, type Disposable, type TextDocument, Uri, ViewColumn, window, workspace } from "vscode";
import type { LanguageClient } from "vscode-languageclient/node";

const SCHEME = "ruby-visibility";

/** The command that shows a class's method table in a read-only editor. */
export function registerMethodTable(client: LanguageClient): Disposable[] {
  let table = "";
  let shown = 0;
  /** The Ruby file from which the last table was asked for, and whose project has its class. */
  let origin: TextDocument | undefined;
  const show = async (): Promise<unknown> => {
    const editor = window.activeTextEditor;
    if (!editor) return window.showInformationMessage("Open a Ruby file first.");
    const { document, selection } = editor;
    const isInTable = document.uri.scheme === SCHEME;
    if (!isInTable) origin = document;
    const word = document.getWordRangeAtPosition(selection.active, /(?:::)?[A-Z]\w*(?:::[A-Z]\w*)*/);
    const name = await window.showInputBox({
      prompt: "A class or module. Leave it empty for the one around the cursor.",
      value: word ? document.getText(word) : "",
    });
    if (name === undefined) return undefined;
    const textDocument = client.code2ProtocolConverter.asTextDocumentIdentifier(origin ?? document);
    const position = isInTable ? undefined : client.code2ProtocolConverter.asPosition(selection.active);
    const found = await client.sendRequest<string | null>("rubyVisibility/methodTable", {
      textDocument,
      position,
      name: name.trim() || (isInTable ? document.lineAt(0).text : ""),
    });
    if (found === null)
      return window.showInformationMessage(
        name.trim() ? "No class or module has that name." : "The cursor is not inside a class or module.",
      );
    table = found;
    // VS Code keeps the text of a URI, so each showing has its own.
    const uri = Uri.from({ scheme: SCHEME, path: `Methods of ${table.slice(0, table.indexOf("\n"))}`, query: String(++shown) });
    return window.showTextDocument(uri, { viewColumn: ViewColumn.Beside });
  };
  return [
    workspace.registerTextDocumentContentProvider(SCHEME, { provideTextDocumentContent: () => table }),
    commands.registerCommand("rubyVisibility.showMethodTable", show),
  ];
}
