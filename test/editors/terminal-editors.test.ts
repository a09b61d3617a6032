import { execFileSync, spawn } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { environmentWithCommand, folderWith, SAFE } from "../support/folders";
import { samplesOf } from "../support/samples";

const PROJECT = { Gemfile: "", "safe.rb": SAFE, "call.rb": "Safe.new.code\n" };

test("Emacs's Eglot, set up as the docs say, shows the error", () => {
  const script = `(package-activate-all)
${samplesOf("elisp", "docs/editors.md")[0]}
(require 'eglot)
(find-file "call.rb")
(apply #'eglot (eglot--guess-contact))
(with-timeout (60)
  (while (not (flymake-diagnostics)) (flymake-start) (accept-process-output nil 0.2)))
(princ (mapconcat #'flymake-diagnostic-text (flymake-diagnostics) "\\n"))`;
  const args = ["--batch", "--load", `${folderWith({ "run.el": script })}/run.el`];
  const output = execFileSync("emacs", args, {
    cwd: folderWith(PROJECT),
    env: environmentWithCommand(),
    encoding: "utf8",
    stdio: "pipe",
  });
  expect(output).toContain("private method `code` called for an instance of Safe");
});

test("Helix, set up as the docs say, shows the error", async () => {
  const config = folderWith({ "helix/languages.toml": samplesOf("toml", "docs/editors.md")[0] });
  const env = environmentWithCommand({ XDG_CONFIG_HOME: config, TERM: "xterm" });
  // `script` gives it a terminal.
  const helix = spawn("script", ["-qc", "stty cols 200 rows 30; hx call.rb:1:11", "/dev/null"], {
    cwd: folderWith(PROJECT),
    env,
  });
  onTestFinished(() => void helix.stdin.end(":q!\r"));
  let screen = "";
  helix.stdout.on("data", (chunk) => (screen += chunk));
  await expect.poll(() => screen).toMatch(/private.*method.*`code`.*called/s);
});
