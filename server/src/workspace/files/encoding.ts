import { InputError } from "../runtime/errors";
import { loadIconv } from "../runtime/on-demand";

/** A file's text without its byte-order mark, and how to write it back. */
export interface Decoded {
  text: string;
  encoding: string;
  hasMark: boolean;
}

const MARKS = { utf8: "efbbbf", utf16le: "fffe", utf16be: "feff" };

const MAGIC_COMMENT = /^(?:#![^\n]*\n)?[ \t]*(?:<%)?#[^\n]*?coding[ \t]*[:=][ \t]*([\w.-]+)/;

export function decodeText(bytes: Buffer): Decoded {
  const [marked, mark = ""] = Object.entries(MARKS).find(([, each]) => bytes.toString("hex", 0, 3).startsWith(each)) ?? [];
  const body = bytes.subarray(mark.length / 2);
  const encoding = marked ?? declaredEncoding(body) ?? "utf8";
  const text = encoding === "utf8" ? body.toString("utf8") : loadIconv().decode(body, encoding);
  const nul = text.indexOf("\0");
  if (nul !== -1 && !/^__END__\r?$/m.test(text.slice(0, nul)) && isMostlyControl(text))
    throw new InputError("it is binary, or text in UTF-32 or unmarked UTF-16, which Ruby cannot run");
  return { text, encoding, hasMark: marked !== undefined };
}

export function encodeText({ text, encoding, hasMark }: Decoded): Buffer {
  return loadIconv().encode(text, encoding, { addBOM: hasMark });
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
