import { randomUUID } from "node:crypto";
import {
  closeSync,
  existsSync,
  fchmodSync,
  fchownSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";

/**
 * Leaves the old file whole or the new one whole, with the old one's mode and owner. write-file-atomic will not do: it
 * takes a short write, which a full disk gives, for a whole one.
 */
export function replaceFile(path: string, content: string | Uint8Array | Uint8Array[], { isDurable = true } = {}): void {
  const target = existsSync(path) ? realpathSync(path) : path;
  const old = statSync(target, { throwIfNoEntry: false });
  const temporary = `${target}.${randomUUID()}`;
  const descriptor = openSync(temporary, "wx", old?.mode);
  try {
    try {
      for (const part of Array.isArray(content) ? content : [content]) writeFileSync(descriptor, part);
      if (old) keepOwnerAndMode(descriptor, old);
      if (isDurable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(temporary, target);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

function keepOwnerAndMode(descriptor: number, { uid, gid, mode }: Stats): void {
  for (const keep of [() => fchownSync(descriptor, uid, gid), () => fchmodSync(descriptor, mode)]) {
    try {
      keep();
    } catch {
      // Only root may give a file away, and some file systems have neither owners nor modes.
    }
  }
}
