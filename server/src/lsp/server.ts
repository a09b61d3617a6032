import { setTimeout as delay } from "node:timers/promises";
import { type MessagePort, parentPort } from "node:worker_threads";
import type { CancellationToken } from "vscode-languageserver/node";
import {
  type Connection,
  createConnection,
  DefinitionRequest,
  DidChangeWorkspaceFoldersNotification,
  type Hover,
  HoverRequest,
  type Location,
  MessageType,
  type Position,
  ShowMessageNotification,
  type TextDocumentIdentifier,
  type TextDocumentPositionParams,
} from "vscode-languageserver/node";
import { TextDocument } from "vscode-languageserver-textdocument";
import { answersMeanwhile, withoutLongWait } from "../workspace/questions";
import { loadParser } from "../workspace/runtime/assets";
import { APPLY_EDIT, codeActionsAt } from "./code-actions";
import { Gate } from "./gate";
import { callItemsAt, incomingCalls, outgoingCalls, relatedTypes, typeItemsAt } from "./hierarchies";
import { definitionLocationsAt, hoverAt } from "./hover";
import { Interruptions } from "./interruptions";
import { methodTableAt } from "./method-table";
import { PortReader, PortWriter } from "./port";
import { untilDone } from "./publisher";
import { codeLensesOf, referencesAt, resolvedLens } from "./references";
import { prepareRenameAt, renameAt } from "./rename";
import { Session } from "./session";
import type { Member } from "./workspace";

/** The entry point of the server's thread. */
async function startServer(port: MessagePort): Promise<void> {
  const parser = await loadParser();
  const reader = new PortReader(port);
  const interruptions = new Interruptions(() => reader.drain(), new PortWriter(port));
  const writer = new PortWriter(port, (message) => interruptions.isFirstAnswer(message));
  const connection = createConnection(new Gate(reader, writer, (message) => interruptions.noteArrival(message)), writer);
  process.on("unhandledRejection", (error) =>
    connection.console.error(error instanceof Error ? (error.stack ?? error.message) : String(error)),
  );

  connection.onInitialize((params) => {
    const session = new Session(connection, params, parser, interruptions);
    followChanges(connection, session);
    answerRequests(connection, session);
    answerAboutCallers(connection, session);
    connection.onShutdown(() => {
      port.postMessage("shut down");
      session.stop();
    });
    return session.introduction;
  });
  connection.listen();
}

function followChanges(connection: Connection, session: Session): void {
  const { workspace, publisher, disk, interruptions } = session;
  connection.onInitialized(() => session.start());
  connection.onDidOpenTextDocument(({ textDocument: { uri, languageId, version, text } }) => {
    interruptions.noteEditApplied();
    workspace.open(TextDocument.create(uri, languageId ?? "ruby", version, text));
    publisher.changed(uri);
  });
  connection.onDidChangeTextDocument(({ textDocument: { uri, version }, contentChanges }) => {
    interruptions.noteEditApplied();
    const document = workspace.documentAt(uri);
    if (!document) return;
    workspace.update(TextDocument.update(document, contentChanges, version));
    publisher.changed(uri);
    session.awaitPause();
  });
  connection.onDidCloseTextDocument(({ textDocument: { uri } }) => {
    interruptions.noteEditApplied();
    workspace.close(uri);
    publisher.changed();
  });
  connection.onDidSaveTextDocument(({ textDocument: { uri } }) => {
    disk.notice([uri]);
    session.endTyping({ isSaved: true });
  });
  connection.onDidChangeWatchedFiles(({ changes }) => disk.notice(changes.map(({ uri }) => uri)));
  connection.onDidChangeConfiguration((params) => void session.refreshPreferences(params?.settings));
  connection.onNotification(DidChangeWorkspaceFoldersNotification.type, ({ event: { added, removed } }) => {
    session.changeFolders(
      added.map(({ uri }) => uri),
      removed.map(({ uri }) => uri),
    );
  });
}

/** A list of callers must be whole, so these wait for the indexing. */
function answerAboutCallers(connection: Connection, session: Session): void {
  const { workspace, disk } = session;
  const memberFor = async (
    uri: string,
    token: CancellationToken,
    isOn = session.preferences.references,
  ): Promise<Member | undefined> => {
    disk.flush();
    await untilDone(isOn ? workspace.memberAt(uri)?.live.settled : undefined, token);
    return isOn ? workspace.memberAt(uri) : undefined;
  };
  const answer = async <Answer>(
    uri: string,
    token: CancellationToken,
    work: (member: Member) => Answer,
  ): Promise<Answer | null> => {
    const member = await memberFor(uri, token);
    return member ? work(member) : null;
  };
  const { callHierarchy, typeHierarchy } = connection.languages;
  connection.onReferences(({ textDocument, position, context }, token) =>
    answer(textDocument.uri, token, (member) => referencesAt(workspace, member, position, context?.includeDeclaration === true)),
  );
  connection.onPrepareRename(({ textDocument, position }, token) =>
    answer(textDocument.uri, token, (member) => prepareRenameAt(member, position)),
  );
  connection.onRenameRequest((params, token) =>
    answer(params.textDocument.uri, token, (member) => {
      const renamed = renameAt(workspace, member, params, session.confirmsEdits);
      if (renamed?.notice)
        void connection.sendNotification(ShowMessageNotification.type, { type: MessageType.Warning, message: renamed.notice });
      return renamed?.edit ?? null;
    }),
  );
  callHierarchy.onPrepare(({ textDocument, position }, token) =>
    answer(textDocument.uri, token, (member) => callItemsAt(workspace, member, position)),
  );
  callHierarchy.onIncomingCalls(({ item }, token) =>
    answer(item.data?.uri ?? item.uri, token, (member) => incomingCalls(workspace, member, item)),
  );
  callHierarchy.onOutgoingCalls(({ item }, token) =>
    answer(item.data?.uri ?? item.uri, token, (member) => outgoingCalls(workspace, member, item)),
  );
  typeHierarchy.onPrepare(({ textDocument, position }, token) =>
    answer(textDocument.uri, token, (member) => typeItemsAt(workspace, member, position)),
  );
  typeHierarchy.onSupertypes(({ item }, token) =>
    answer(item.data?.uri ?? item.uri, token, (member) => relatedTypes(workspace, member, item, "up")),
  );
  typeHierarchy.onSubtypes(({ item }, token) =>
    answer(item.data?.uri ?? item.uri, token, (member) => relatedTypes(workspace, member, item, "down")),
  );
  connection.onCodeLens(async ({ textDocument }, token) => {
    const member = await memberFor(textDocument.uri, token, session.preferences.codeLens);
    return member ? codeLensesOf(workspace, member) : [];
  });
  connection.onCodeLensResolve(async (lens, token) => resolvedLens(workspace, await memberFor(lens.data.uri, token, true), lens));
}

/** A small project is indexed by then, and in a large one the hover says that indexing is under way. */
const HOVER_PATIENCE_MS = 400;

function answerRequests(connection: Connection, session: Session): void {
  const { workspace, publisher, disk } = session;
  const settledFor = ({ uri }: TextDocumentIdentifier): Promise<void> | undefined => {
    disk.flush();
    return workspace.memberAt(uri)?.live.settled;
  };
  const navigate = (
    method: string,
    { textDocument, position }: TextDocumentPositionParams,
    { isMeanwhile }: { isMeanwhile: boolean },
  ): Hover | Location[] | null => {
    const member = session.preferences.hoverAndDefinition ? workspace.memberAt(textDocument.uri) : undefined;
    if (!member) return null;
    const question = (): Hover | Location[] | null =>
      method === HoverRequest.method
        ? hoverAt(workspace, member, position, session.takesMarkdown)
        : definitionLocationsAt(workspace, member, position);
    return withoutLongWait(member.live.project, question, { isMeanwhile });
  };
  session.interruptions.answer = ({ method, params }) => {
    const asked = params as TextDocumentPositionParams;
    const live = workspace.memberAt(asked.textDocument.uri)?.live;
    return live && answersMeanwhile(live.project) ? navigate(method, asked, { isMeanwhile: true }) : undefined;
  };
  const inTurn = async (method: string, params: TextDocumentPositionParams): Promise<Hover | Location[] | null> => {
    await Promise.race([settledFor(params.textDocument), delay(HOVER_PATIENCE_MS, undefined, { ref: false })]);
    return navigate(method, params, { isMeanwhile: false });
  };
  connection.onHover((params) => inTurn(HoverRequest.method, params) as Promise<Hover | null>);
  connection.onDefinition((params) => inTurn(DefinitionRequest.method, params) as Promise<Location[] | null>);
  connection.onCodeAction(async (params, token) => {
    await untilDone(settledFor(params.textDocument), token);
    const member = workspace.memberAt(params.textDocument.uri);
    return member ? session.actionsAsTaken(codeActionsAt(workspace, member, params)) : [];
  });
  connection.onExecuteCommand(async ({ command, arguments: [edit] = [] }) => {
    if (command === APPLY_EDIT) await connection.workspace.applyEdit({ edit });
    return null;
  });
  connection.languages.diagnostics.on(({ textDocument }, token) => {
    disk.flush();
    return publisher.pullDocument(textDocument.uri, token);
  });
  connection.languages.diagnostics.onWorkspace((params, token) => {
    disk.flush();
    return publisher.pullWorkspace(params, token);
  });
  connection.onRequest(
    "rubyVisibility/methodTable",
    async (
      { textDocument, name, position }: { textDocument: TextDocumentIdentifier; name: string; position?: Position },
      token,
    ) => {
      await untilDone(settledFor(textDocument), token);
      const member = workspace.memberAt(textDocument.uri);
      return member ? methodTableAt(member, name, position) : null;
    },
  );
}

if (parentPort) void startServer(parentPort);
