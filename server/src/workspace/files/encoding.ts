import { InputError } from "../runtime/errors";
import { loadIconv } from "../runtime/on-demand";

/** A file's text without its byte-order mark, and how to write it back. */
export interface Decoded {
  text: string;
  encoding: string;
  hasMark: boolean;
}

const MARKS: [encoding: string, bytes: number[]][] = [
  ["utf8", [0xef, 0xbb, 0xbf]],
  ["utf32le", [0xff, 0xfe, 0, 0]],
  ["utf32be", [0, 0, 0xfe, 0xff]],
  ["utf16le", [0xff, 0xfe]],
  ["utf16be", [0xfe, 0xff]],
];

const MAGIC_COMMENT = /^(?:#![^\n]*\n)?[ \t]*(?:<%)?#[^\n]*?coding[ \t]*[:=][ \t]*([\w.-]+)/;

export function decodeText(bytes: Buffer): Decoded {
  const [marked, mark = []] = MARKS.find(([, each]) => each.every((byte, index) => bytes[index] === byte)) ?? [];
  const body = bytes.subarray(mark.length);
  const encoding = marked ?? unmarkedUtf16(body) ?? declaredEncoding(body) ?? "utf8";
  const text = encoding === "utf8" ? body.toString("utf8") : loadIconv().decode(body, encoding);
  const nul = text.indexOf("\0");
  if (nul !== -1 && !/^__END__\r?$/m.test(text.slice(0, nul)) && isMostlyControl(text))
    throw new InputError("it is binary, not text");
  return { text, encoding, hasMark: marked !== undefined };
}

export function encodeText({ text, encoding, hasMark }: Decoded): Buffer {
  return loadIconv().encode(text, encoding, { addBOM: hasMark });
}

/** Source code begins with ASCII, of which every other byte is zero in UTF-16. */
function unmarkedUtf16(bytes: Buffer): string | undefined {
  if (bytes.length < 4 || bytes.length % 2 === 1) return undefined;
  const [first, second, third, fourth] = bytes;
  if (first && !second && third && !fourth) return "utf16le";
  return !first && second && !third && fourth ? "utf16be" : undefined;
}

function declaredEncoding(bytes: Buffer): string | undefined {
  if (bytes[0] !== 0x23 && bytes[0] !== 0x20 && bytes[0] !== 0x3c) return undefined;
  const name = MAGIC_COMMENT.exec(bytes.toString("latin1", 0, 400))?.[1]?.replace(/-(?:unix|dos|mac)$/i, "");
  // Editors show the ASCII family as UTF-8, and columns are to match what they show.
  return name && !/^(?:utf-?(?:8|16|32)|(?:us-)?ascii|binary)/i.test(name) && loadIconv().encodingExists(name) ? name : undefined;
}

/** One stray zero byte in a comment does not make a file binary. */
function isMostlyControl(text: string): boolean {
  const sample = text.slice(0, 8000);
  const odd = [...sample].filter((character) => character === "\ufffd" || (character < " " && !"\t\r\n\f".includes(character)));
  return odd.length > sample.length / 20;
}
