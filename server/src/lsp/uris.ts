import { URI } from "vscode-uri";
import { spelledAsOnDisk } from "../workspace/files/paths";

/** One key for a file, however a client spells its URI: the case of its name and the escaping of colons vary. */
export function canonicalUri(uri: string): string {
  const absolute = pathOfUri(uri);
  if (absolute !== undefined) return uriOfPath(absolute);
  try {
    return URI.parse(uri).toString();
  } catch {
    return uri;
  }
}

/** Undefined for a URI that is not of a file on disk. */
export function pathOfUri(uri: string): string | undefined {
  try {
    const parsed = URI.parse(uri, true);
    return parsed.scheme === "file" ? spelledAsOnDisk(parsed.fsPath.replace(/(?<=[^:/\\])[/\\]+$/, "")) : undefined;
  } catch {
    return undefined;
  }
}

export function uriOfPath(absolute: string): string {
  return URI.file(absolute).toString();
}
