// Tells from a program's header which of RubyGems's platforms it runs on.

const ELF_MACHINES = { 3: "x86", 40: "arm", 62: "x86_64", 183: "aarch64" };
const MACH_MACHINES = { 16777223: "x86_64", 16777228: "arm64" };
const PE_MACHINES = { 332: "x86-mingw32", 34404: "x64-mingw-ucrt", 43620: "aarch64-mingw-ucrt" };
/** An ELF file names its loader this early. */
const HEAD_BYTES = 4096;

/** A universal program of macOS has several, and a file that is no program has none. */
export function platformsOf(bytes) {
  if (bytes.length < 64) return [];
  const magic = bytes.readUInt32BE(0);
  const darwinAt = (type) => `${MACH_MACHINES[type] ?? "unknown"}-darwin`;
  if (magic === 0x7f454c46) {
    const libc = bytes.subarray(0, HEAD_BYTES).includes("ld-musl") ? "musl" : "gnu";
    return [`${ELF_MACHINES[bytes.readUInt16LE(18)] ?? "unknown"}-linux-${libc}`];
  }
  if (magic === 0xcffaedfe) return [darwinAt(bytes.readUInt32LE(4))];
  if (magic === 0xcafebabe)
    return Array.from({ length: Math.min(bytes.readUInt32BE(4), 2) }, (_, at) => darwinAt(bytes.readUInt32BE(8 + 20 * at)));
  const header = magic >>> 16 === 0x4d5a ? bytes.readUInt32LE(60) : bytes.length;
  return header + 6 <= bytes.length ? [PE_MACHINES[bytes.readUInt16LE(header + 4)] ?? "unknown-mingw"] : [];
}

/** A distribution's Node is a small program that leaves its engine in a shared library, which other machines lack. */
export function needsSharedEngine(bytes) {
  return bytes.length < 2 ** 23 && bytes.includes("libnode.");
}
