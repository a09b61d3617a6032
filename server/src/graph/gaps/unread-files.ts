import { hasWord, splitWords } from "../../syntax/facts";
import { isTestPath, type SourceFile } from "../../syntax/source-file";
import type { UnreadOutline } from "../../syntax/unread";
import type { Graph } from "../graph";
import { someAncestor } from "../lookup/ancestry";
import type { RubyModule } from "../model/modules";
import { BUILT_IN } from "../model/timeline";
import type { Gap } from "./gap";
import { gapOf } from "./gap";

/** A file of the project whose definitions we do not have, or not all of them. */
export interface UnreadFile {
  path: string;
  outline(): UnreadOutline;
}

/** Those that may give the receiver a method of that name: by opening one of its ancestors, or by spelling the name outside any class. */
export function gapsOfUnreadFiles(graph: Graph, receiver: RubyModule, name: string, from: SourceFile | undefined): Gap[] {
  return unreadFilesFor(graph, from).flatMap(({ path, outline }) => {
    const { opens, names } = outline();
    const isOpened = ({ named }: RubyModule): boolean => hasWord(opens, named.label.replace(/.*:/, ""));
    // A module that the class extends may hold its macros.
    const isOnFamily = someAncestor(receiver, isOpened) || someAncestor(receiver.singleton ?? receiver, isOpened);
    return isOnFamily || (splitWords(opens).length === 0 && hasWord(names, name.replace(/[?!=]$/, "")))
      ? gapOfUnread(path, name)
      : [];
  });
}

export function gapsOfUnreadFilesForConstant(graph: Graph, name: string, from: SourceFile): Gap[] {
  return unreadFilesFor(graph, from).flatMap(({ path, outline }) =>
    hasWord(outline().opens, name) ? gapOfUnread(path, name) : [],
  );
}

export function gapOfUnread(path: string, name: string): Gap {
  return gapOf("unread-file", `${path} could not be read, and may define \`${name}\``, undefined, BUILT_IN, "publishes", name);
}

function unreadFilesFor({ gaps: { unreadFiles } }: Graph, from: SourceFile | undefined): readonly UnreadFile[] {
  return unreadFiles.length === 0 || from?.isTest ? unreadFiles : unreadFiles.filter(({ path }) => !isTestPath(path));
}
