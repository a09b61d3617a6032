/** A seeded generator (mulberry32), so that a failure can be run again. */
export class Random {
  constructor(private state: number) {}

  below(bound: number) {
    this.state = (this.state + 0x6d2b79f5) | 0;
    let mixed = Math.imul(this.state ^ (this.state >>> 15), 1 | this.state);
    mixed = (mixed + Math.imul(mixed ^ (mixed >>> 7), 61 | mixed)) ^ mixed;
    return Math.floor((((mixed ^ (mixed >>> 14)) >>> 0) / 2 ** 32) * bound);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  shuffled(items) {
    return items
      .map((item) => [this.below(2 ** 30), item])
      .sort(([a], [b]) => a - b)
      .map(([, item]) => item);
  }
}
