import { type Disposable, StatusBarAlignment, window } from "vscode";

interface ProjectStatus {
  root: string;
  isIndexing: boolean;
  rubyVersion: string;
  rubySource: string;
  gemsFound: number;
  gemsMissing: number;
}

/** Shows, beside a Ruby file, how its project stands. */
export class StatusItem implements Disposable {
  private readonly item = window.createStatusBarItem("rubyVisibility.status", StatusBarAlignment.Right);
  private readonly listener = window.onDidChangeActiveTextEditor(() => this.render());
  private projects: ProjectStatus[] | undefined = [];

  constructor(private readonly languages: readonly string[]) {
    this.item.name = "Ruby Visibility";
  }

  show({ projects }: { projects: ProjectStatus[] }): void {
    this.projects = projects.toSorted((left, right) => right.root.length - left.root.length);
    this.render();
  }

  showStopped(): void {
    this.projects = undefined;
    this.render();
  }

  dispose(): void {
    this.listener.dispose();
    this.item.dispose();
  }

  private render(): void {
    const { item, projects } = this;
    const document = window.activeTextEditor?.document;
    const project = projects?.find(({ root }) => document?.uri.fsPath.startsWith(root)) ?? projects?.at(-1);
    if (!document || !this.languages.includes(document.languageId) || (projects && !project)) return item.hide();
    item.command = project ? "rubyVisibility.showLog" : "rubyVisibility.restart";
    item.text = project ? textOf(project) : "$(error) Ruby Visibility has stopped";
    item.tooltip = project ? tooltipOf(project) : "Click to restart it.";
    item.show();
  }
}

function textOf({ isIndexing, rubyVersion, gemsFound, gemsMissing }: ProjectStatus): string {
  if (isIndexing) return "$(sync~spin) Indexing Ruby";
  const gems = gemsMissing > 0 ? `, ${gemsFound} of ${gemsFound + gemsMissing} gems` : gemsFound > 0 ? `, ${gemsFound} gems` : "";
  return `${gemsMissing > 0 ? "$(warning)" : "$(eye)"} Ruby ${rubyVersion}${gems}`;
}

function tooltipOf({ rubyVersion, rubySource, gemsFound, gemsMissing }: ProjectStatus): string {
  const gems = gemsFound + gemsMissing === 0 ? "No locked gems." : `Gems: ${gemsFound} found, ${gemsMissing} missing.`;
  return `Ruby Visibility checks against Ruby ${rubyVersion} (from ${rubySource}).\n${gems}\nClick for the log.`;
}
