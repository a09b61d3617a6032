const SLAB_BYTES = 4 * 1024 * 1024;

/** Room for the bytes of many files, in pieces large enough for the system to take back. Small buffers stay with the process. */
export class Slabs {
  private readonly slabs: ArrayBuffer[] = [];
  private used = 0;

  readonly take = (length: number): Buffer => {
    if (this.used + length > (this.slabs.at(-1)?.byteLength ?? -1)) {
      this.slabs.push(Buffer.allocUnsafeSlow(Math.max(length, SLAB_BYTES)).buffer);
      this.used = 0;
    }
    this.used += length;
    return Buffer.from(this.slabs.at(-1) as ArrayBuffer, this.used - length, length);
  };

  /** A command never collects its old objects, so their memory is handed to young ones. */
  release(): void {
    const slabs = this.slabs.splice(0);
    structuredClone(slabs, { transfer: slabs });
  }
}
