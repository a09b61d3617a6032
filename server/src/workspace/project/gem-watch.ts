import { join } from "node:path";
import { stateOf } from "../cache/file-states";
import { bundlerConfigOf } from "../gems/bundler-config";
import { gemHomesFor } from "../gems/homes";
import type { Project } from "./project";

const FIRST_LOOK_MS = 1000;
const INSTALLATION_QUIET_MS = 2500;
const SHARE_OF_LOOKS_AT_FILES = 1 / 100;

/** Notices that a project's gems were installed or edited. They lie outside it, so no editor tells of that. */
export class GemWatch {
  private nextLookAtFiles = 0;
  /** The gem homes as they were when the bundle was last looked for. */
  private known: string;
  private wasIncomplete = false;
  private latest = { state: "", since: 0 };

  constructor(private readonly project: Project) {
    this.known = this.stateOfHomes();
  }

  noteReading(): void {
    this.nextLookAtFiles = performance.now() + FIRST_LOOK_MS;
  }

  /** Someone may edit an installed gem in place. A look at all its files takes a while, so it is seldom taken. */
  hasEditedFile(): boolean {
    const started = performance.now();
    if (started < this.nextLookAtFiles) return false;
    const isEdited = !this.project.gemPacks.every((pack) => pack.isAsOnDisk());
    this.nextLookAtFiles = started + (performance.now() - started) / SHARE_OF_LOOKS_AT_FILES;
    return isEdited && started - this.latest.since >= INSTALLATION_QUIET_MS;
  }

  /** Whether a gem has come or gone since this was last asked. */
  hasOtherGems(): boolean {
    const before = this.known;
    this.known = this.stateOfHomes();
    return this.known !== before;
  }

  /** While `bundle install` runs, each look finds another state. It is over once one has stood for a while. */
  hasFinishedInstalling(): boolean {
    if (this.project.configuration.bundle.missing.length === 0 && !this.wasIncomplete) return false;
    const state = this.stateOfHomes();
    if (state !== this.latest.state) this.latest = { state, since: performance.now() };
    if (state === this.known || performance.now() - this.latest.since < INSTALLATION_QUIET_MS) return false;
    [this.known, this.wasIncomplete] = [state, true];
    return true;
  }

  /** A gem is whole only once its specification is written. */
  private stateOfHomes(): string {
    const { root, configuration, isLoose } = this.project;
    const { overrides, settings, ruby } = configuration;
    const configured = [...(overrides.gemPaths ?? []), ...(settings.gem_paths ?? [])];
    const homes = isLoose ? [] : gemHomesFor(root, bundlerConfigOf(root, process.env), configured, ruby.version, process.env);
    return homes
      .flatMap((home) => ["gems", "specifications", "bundler/gems"].map((folder) => stateOf(join(home, folder))))
      .join();
  }
}
