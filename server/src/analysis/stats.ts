import type { Outcome } from "../dispatch/outcome";
import type { Place } from "../graph/model/modules";
import type { Cause, Doubt } from "../inference/doubts";
import type { Node } from "../syntax/nodes";

/** How the calls that something could refuse were judged, and what stood in the way of the rest. */
export class Stats {
  readonly calls = { proven: 0, likely: 0, none: 0, allowed: 0 };
  /** By cause, how many calls had such a doubt. */
  readonly doubts: Partial<Record<Cause, number>> = {};
  private readonly costs = new Map<Node, { doubt: Doubt & { place: Place }; calls: number }>();

  add({ certainty, cases, doubts, message }: Outcome): void {
    if (message.route === "question") return;
    const isAllowed =
      cases.some(({ verdict }) => verdict.kind === "allowed") &&
      cases.every(({ verdict }) => verdict.kind === "allowed" || verdict.kind === "missing");
    this.calls[isAllowed ? "allowed" : certainty]++;
    if (isAllowed) return;
    for (const cause of new Set(doubts.map((doubt) => doubt.cause))) this.doubts[cause] = (this.doubts[cause] ?? 0) + 1;
    const counted = new Set<Node>();
    for (const { cause, message: text, place } of doubts) {
      if (!place || counted.has(place.node)) continue;
      counted.add(place.node);
      const cost = this.costs.get(place.node) ?? { doubt: { cause, message: text, place }, calls: 0 };
      cost.calls++;
      this.costs.set(place.node, cost);
    }
  }

  /** The places whose doubts touched the most calls. */
  costliest(count: number): { doubt: Doubt & { place: Place }; calls: number }[] {
    return [...this.costs.values()].sort((left, right) => right.calls - left.calls).slice(0, count);
  }
}
