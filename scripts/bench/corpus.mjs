import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

const recall = fileURLToPath(new URL("../recall", import.meta.url));

export function rubyFilesUnder(folder) {
  const entries = readdirSync(folder, { recursive: true, withFileTypes: true });
  return entries
    .filter((entry) => entry.isFile() && entry.name.endsWith(".rb"))
    .map((entry) => join(entry.parentPath ?? entry.path, entry.name).slice(folder.length + 1));
}

function copyRuby(from, to, change = (text) => text) {
  for (const path of rubyFilesUnder(from)) {
    mkdirSync(dirname(join(to, path)), { recursive: true });
    writeFileSync(join(to, path), change(readFileSync(join(from, path), "latin1")), "latin1");
  }
}

/** The `.rb` files of the seven gems, the standard library and Redmine, from Debian's packages, as one project. */
export function makeCorpus(work) {
  const corpus = join(work, "corpus");
  if (existsSync(corpus)) return corpus;
  const gems = execFileSync(process.execPath, [join(recall, "corpus"), join(recall, "truth"), join(work, "gems")], {
    encoding: "utf8",
  })
    .trim()
    .split("\n");
  execFileSync("sh", ["-c", "apt-get download redmine libruby3.1 && for deb in *.deb; do dpkg -x $deb debian; done"], {
    cwd: work,
    stdio: "pipe",
  });
  for (const gem of gems) copyRuby(gem, join(corpus, gem.split("/").at(-1)));
  copyRuby(join(work, "debian/usr/lib/ruby/3.1.0"), join(corpus, "stdlib"));
  copyRuby(join(work, "debian/usr/share/redmine"), join(corpus, "redmine"));
  return corpus;
}

/** That many copies of the corpus, each inside a module of its own. */
export function makeCopies(work, count) {
  const folder = join(work, `copies-${count}`);
  for (let copy = existsSync(folder) ? count : 0; copy < count; copy++) {
    copyRuby(
      join(work, "corpus"),
      join(folder, `copy${copy}`),
      (text) => `module Copy${copy}\n${text.replace(/^__END__$[\s\S]*/m, "")}\nend\n`,
    );
  }
  return folder;
}

export function makeLoneFile(work, path) {
  const folder = join(work, "alone");
  cpSync(join(work, "corpus", path), join(folder, path));
  return folder;
}
