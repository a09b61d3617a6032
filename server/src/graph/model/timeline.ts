import type { SourceFile } from "../../syntax/source-file";

/** A stretch of the replay that may not run at all. */
export interface Region {
  /** An `any time` region is code that may run at any time, such as the body of a method that we saw no call of. */
  cause: "condition" | "rescue" | "any time";
  /** A framework runs it as it boots: surely, though at a time that we can't tell. */
  isOfBoot?: boolean;
  parent: Region | undefined;
  start: number;
  /** Later than any other time while the replay is inside. */
  end: number;
}

/** When a change came to be, and how surely. */
export interface Stamp {
  time: number;
  /** The file whose loading made it. */
  file: SourceFile | undefined;
  region: Region | undefined;
  runsAtAnyTime: boolean;
  /** A method made it, which other files may call as well. */
  isByMacro: boolean;
}

/** The point from which tables are seen: code of `file` that runs at some time from `from` to `to`. */
export interface View {
  /** Undefined for a view that takes every file as loaded. */
  file: SourceFile | undefined;
  from: number;
  to: number;
}

export const BUILT_IN: Stamp = { time: 0, file: undefined, region: undefined, runsAtAnyTime: false, isByMacro: false };

/** For what only a `require` of the standard library brings. */
export const MAYBE_BUILT_IN: Stamp = {
  time: 1,
  file: undefined,
  region: { cause: "condition", parent: undefined, start: 1, end: 1 },
  runsAtAnyTime: false,
  isByMacro: false,
};

/** Small integers both, which the engine stores without a box. */
export const AFTER_LOADING = 0x3fff_fffe;
const NOT_YET = AFTER_LOADING + 1;
export const FINAL_VIEW: View = { file: undefined, from: AFTER_LOADING, to: AFTER_LOADING };

/** From this time on, whatever happened implies that the stamped change happened too. */
export function impliedSince({ region }: Stamp, view: View): number {
  return region && !isWithin(view, region) ? region.start : 0;
}

export function isWithin(view: View, region: Region | undefined): boolean {
  return region !== undefined && region.start <= view.from && view.to < region.end;
}

/** Code that runs at an unknown time may be over, unless the view is from inside it. */
export function mayBePast({ time, runsAtAnyTime, region }: Stamp, view: View): boolean {
  return time <= view.from || (runsAtAnyTime && !isWithin(view, region));
}

export class Clock {
  now = 2;
  file: SourceFile | undefined;
  region: Region | undefined;
  runsAtAnyTime = false;
  private present = FINAL_VIEW;

  constructor(private readonly isInMethod: () => boolean) {}

  stamp(): Stamp {
    this.now++;
    return this.stampOfNow();
  }

  /** For what is no change to a table, and so takes no time. */
  stampOfNow(): Stamp {
    return {
      time: this.now,
      file: this.file,
      region: this.region,
      runsAtAnyTime: this.runsAtAnyTime,
      isByMacro: this.isInMethod(),
    };
  }

  get view(): View {
    if (this.present.from !== this.now) this.present = { file: undefined, from: this.now, to: this.now };
    return this.present;
  }

  /** The region lasts until `leaveTo` is given one outside it. */
  enter(cause: Region["cause"]): void {
    this.region = { cause, parent: this.region, start: ++this.now, end: NOT_YET };
  }

  leaveTo(outer: Region | undefined): void {
    for (; this.region && this.region !== outer; this.region = this.region.parent) this.region.end = ++this.now;
  }

  within<Result>(cause: Region["cause"], work: () => Result): Result {
    const { region, runsAtAnyTime } = this;
    this.enter(cause);
    this.runsAtAnyTime ||= cause === "any time";
    try {
      return work();
    } finally {
      this.leaveTo(region);
      this.runsAtAnyTime = runsAtAnyTime;
    }
  }

  asAtBoot<Result>(work: () => Result): Result {
    return this.within("any time", () => {
      (this.region as Region).isOfBoot = true;
      return work();
    });
  }

  get isConditional(): boolean {
    for (let region = this.region; region; region = region.parent) if (region.cause !== "rescue") return true;
    return false;
  }
}

export function isOver(region: Region | undefined): boolean {
  return region !== undefined && region.end !== NOT_YET;
}

/** Whether the change has been made by the time that the application has booted. */
export function isMadeByBoot({ region }: Stamp): boolean {
  for (let each = region; each; each = each.parent) if (!each.isOfBoot) return false;
  return true;
}

/** A gem's code that may never run, such as a macro that this class is not seen to call. */
export function isOptionalInGem(stamp: Stamp): boolean {
  return stamp.runsAtAnyTime && stamp.file?.origin === "gem" && !isMadeByBoot(stamp);
}
