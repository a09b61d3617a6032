import type { Node } from "../../syntax/nodes";
import type { SourceFile } from "../../syntax/source-file";
import { isTestSupport } from "../loading/load-order";
import { linksOf } from "../lookup/ancestry";
import { append, NONE } from "../model/lists";
import type { RubyModule } from "../model/modules";
import type { GapOnUnknownClass } from "./gap";

/**
 * The gaps whose class is unknown and whose name is computed. Any of them matches nearly any call, so they are filed by
 * each way in which they can come into a call's reach. `unknown-classes.ts` decides whether they do.
 */
export class GapsOfComputedNames {
  readonly byFile = new Map<SourceFile, GapOnUnknownClass[]>();
  readonly byMethod = new Map<string, GapOnUnknownClass[]>();
  readonly ofTestSupport: GapOnUnknownClass[] = [];
  /** Those with which the project's own code makes methods public. */
  readonly publishing: GapOnUnknownClass[] = [];
  private readonly ranks = new Map<GapOnUnknownClass, number>();
  private readonly byOrigin = new Map<SourceFile | undefined, Map<Node | undefined, GapOnUnknownClass[]>>();
  /** Those that reach a whole family, by its class. */
  private readonly byClass = new Map<RubyModule, GapOnUnknownClass[]>();
  private byAncestor: Map<RubyModule, RubyModule[]> | undefined;

  add(gap: GapOnUnknownClass): void {
    const { place, stamp, within, inMethod, cause, effect } = gap;
    const ofFile = this.byOrigin.get(stamp.file) ?? new Map<Node | undefined, GapOnUnknownClass[]>();
    this.byOrigin.set(stamp.file, ofFile);
    const isSame = (other: GapOnUnknownClass): boolean =>
      other.names === gap.names && other.effect === effect && other.within === within;
    if (ofFile.get(place?.node)?.some(isSame)) return;
    append(ofFile, place?.node, gap);
    this.ranks.set(gap, this.ranks.size);

    if (stamp.file) append(this.byFile, stamp.file, gap);
    if (place && place.file !== stamp.file && stamp.runsAtAnyTime) append(this.byFile, place.file, gap);
    if (inMethod !== undefined) append(this.byMethod, inMethod, gap);
    else if (place && isTestSupport(place.file)) this.ofTestSupport.push(gap);
    if (effect === "publishes" && stamp.file?.origin === "project") this.publishing.push(gap);
    if (within && (cause === "computed-module" ? stamp.file?.origin !== "gem" : effect === "publishes")) {
      append(this.byClass, within, gap);
      this.byAncestor = undefined;
    }
  }

  /** Those that reach the family of one of its ancestors or descendants. Ask only once the replay is over. */
  onRelativesOf(module: RubyModule): GapOnUnknownClass[] {
    if (!this.byAncestor) {
      this.byAncestor = new Map();
      for (const each of this.byClass.keys()) for (const link of linksOf(each)) append(this.byAncestor, link.module, each);
    }
    const relatives = [...linksOf(module).map((link) => link.module), ...(this.byAncestor.get(module) ?? NONE)];
    return relatives.flatMap((each) => this.byClass.get(each) ?? []);
  }

  /** Each once, in the order of the replay. */
  inOrder(gaps: readonly GapOnUnknownClass[]): GapOnUnknownClass[] {
    return [...new Set(gaps)].sort((left, right) => (this.ranks.get(left) ?? 0) - (this.ranks.get(right) ?? 0));
  }
}
