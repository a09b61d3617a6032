import { readdirSync, readFileSync } from "node:fs";

/** The code blocks of one language in the README and the docs, or in one page of them. */
export function samplesOf(language: string, page?: string) {
  const pages = page
    ? [page]
    : ["README.md", ...readdirSync("docs").flatMap((name) => (name.endsWith(".md") ? `docs/${name}` : []))];
  const fence = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, "gms");
  return pages.flatMap((path) => [...readFileSync(path, "utf8").matchAll(fence)].map(([, code]) => code));
}
