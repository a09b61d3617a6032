import { existsSync, realpathSync } from "node:fs";
import { resolve } from "node:path";
import { findRoot, isInside } from "../../workspace/files/paths";
import { dropOldNames } from "../../workspace/questions";
import { InputError } from "../../workspace/runtime/errors";
import { callers } from "../callers";
import { FAIL_LEVELS } from "../check";
import { explain } from "../explain";
import { jsonOf } from "../formats";
import type { Printable } from "../formats/results";
import { summaryOf } from "../formats/text";
import type { Wanted } from "../methods";
import { methods } from "../methods";
import type { Answer, Opener, ProjectFlags, Revision } from "../projects";
import type { Watched } from "../staying";
import { roundOf, StayingProjects } from "../staying";
import { counted } from "../terminal";

/** How many entries a result holds at most, so that it fits a model's context. */
const LIMITS = { findings: 50, callers: 100, methods: 300, remarks: 20 };

export interface CheckInput {
  since?: string | undefined;
  paths?: string[] | undefined;
  only?: string[] | undefined;
}

export interface ToolAnswer extends Answer {
  isIncomplete?: boolean;
}

/** The four commands, answered from projects that stay open. */
export class Tools {
  onProgress: ((activity: string, done: number, total: number) => void) | undefined;
  private readonly projects: StayingProjects;
  private readonly root = realpathSync(findRoot(process.cwd()) ?? process.cwd());

  constructor(flags: ProjectFlags) {
    this.projects = new StayingProjects(flags, { onReading: (done, total) => this.onProgress?.("Reading", done, total) });
  }

  async check({ since, paths = [], only }: CheckInput): Promise<ToolAnswer> {
    const revision = since === undefined ? undefined : { name: since, isOptional: false };
    const watched = await this.open(paths, revision, only?.length ? only : undefined);
    const { results, troubles, isIncomplete } = await roundOf(watched, "json", (done, total) =>
      this.onProgress?.("Checking", done, total),
    );
    const listed = gravest(results.diagnostics, LIMITS.findings);
    const omitted = results.diagnostics.length - listed.length;
    const [skipped, unparsed] = [results.skipped.slice(0, LIMITS.remarks), results.unparsed.slice(0, LIMITS.remarks)];
    const lines = [
      ...listed.map(
        ({ path, line, column, severity, rule, message, help }) =>
          `${path}:${line}:${column}: ${severity}[${rule}]: ${message}. Help: ${help}`,
      ),
      ...(omitted > 0 ? [`and ${omitted} more. Name \`paths\` or \`only\` to see them.`] : []),
      summaryOf(results),
      ...troubles.slice(0, LIMITS.remarks),
      ...(troubles.length > LIMITS.remarks ? [`and ${counted(troubles.length - LIMITS.remarks, "more remark")}`] : []),
      ...(since === undefined ? ['Wrong names and broken calls were not looked for. Pass since: "HEAD" to find them.'] : []),
    ];
    return {
      json: { ...jsonOf({ ...results, diagnostics: listed, skipped, unparsed }), ...(omitted > 0 && { omitted }) },
      lines,
      isIncomplete,
    };
  }

  callers(method: string, since: string | undefined): Promise<ToolAnswer> {
    return callers(this.opener, method, since, LIMITS.callers);
  }

  explain(target: string): Promise<ToolAnswer> {
    return explain(this.opener, target);
  }

  methods(name: string, wanted: Wanted): Promise<ToolAnswer> {
    return methods(this.opener, name, wanted, LIMITS.methods);
  }

  /** Call it between two questions. */
  tidy(): void {
    dropOldNames(this.projects.all.map(({ project }) => project));
  }

  private readonly opener: Opener = async (path, revision) => {
    const [{ live }] = (await this.open([path], revision, undefined)) as [Watched];
    if (live.settingsError) throw live.settingsError;
    return live.project;
  };

  private async open(paths: readonly string[], revision: Revision | undefined, only: string[] | undefined): Promise<Watched[]> {
    const isOwn = (path: string): boolean => isInside(this.root, existsSync(path) ? realpathSync(path) : resolve(path));
    const outside = paths.find((path) => !isOwn(path));
    if (outside !== undefined)
      throw new InputError(`${outside} is outside the project that this server was started in, ${this.root}`);
    return this.projects.open(paths, revision, only);
  }
}

/** Errors are kept before warnings, and those before hints. The order stays that of the files. */
function gravest(findings: readonly Printable[], limit: number): Printable[] {
  const rankOf = ({ severity }: Printable): number => FAIL_LEVELS.indexOf(severity);
  const kept = new Set(findings.toSorted((left, right) => rankOf(left) - rankOf(right)).slice(0, limit));
  return findings.filter((each) => kept.has(each));
}
