// Builds gems at the top of the clone.
// usage: node scripts/package-gem.mjs                                  the plain gem, and this machine's around the running Node
//        node scripts/package-gem.mjs --platform PLATFORM --node PATH  that platform's, around that Node
import { spawnSync } from "node:child_process";
import { chmodSync, cpSync, existsSync, mkdtempSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { needsSharedEngine, platformsOf } from "./executables.mjs";

const PLATFORMS = ["x86_64-linux-gnu", "aarch64-linux-gnu", "arm64-darwin", "x86_64-darwin", "x64-mingw-ucrt"];

const root = fileURLToPath(new URL("..", import.meta.url));
const { name, version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const runningNode = realpathSync(process.execPath);
const complain = (message) => console.error(`package-gem: ${message}`);

function ruby(args, cwd, platform = "ruby") {
  const { error, status, stdout, stderr } = spawnSync("ruby", args, {
    cwd,
    encoding: "utf8",
    env: { ...process.env, GEM_PLATFORM: platform },
  });
  if (error || status !== 0) throw new Error(error ? "RubyGems is needed, and `ruby` is not on the PATH" : stderr);
  return stdout;
}

function licenceBeside(node) {
  const places = ["../LICENSE", "LICENSE", "../share/doc/nodejs/LICENSE", "../share/doc/node/LICENSE"];
  return places.map((place) => join(dirname(node), place)).find(existsSync);
}

function requireFit(platform, node) {
  if (!PLATFORMS.includes(platform))
    throw new Error(`no gem is built for ${platform}, which takes the plain one. The platforms are ${PLATFORMS.join(", ")}.`);
  const bytes = readFileSync(node);
  const found = platformsOf(bytes);
  if (!found.includes(platform))
    throw new Error(
      `${node} is ${found.length > 0 ? `a Node for ${found.join(" and ")}` : "no program"}, and ${platform} needs a Node of its own`,
    );
  const [named, rubygems] = ruby(["-e", 'print Gem::Platform.new(ENV["GEM_PLATFORM"]), " ", Gem::VERSION'], root, platform).split(
    " ",
  );
  if (named !== platform)
    throw new Error(`RubyGems ${rubygems} would name the gem for ${platform} "${named}". Build with RubyGems 3.3.22 or later.`);
  if (needsSharedEngine(bytes))
    complain(
      `${node} is not whole in one file, so the gem will fall back to the PATH's Node. Build a release with a Node from its makers.`,
    );
}

function build(platform, node) {
  const stage = mkdtempSync(join(tmpdir(), "ruby-visibility-"));
  try {
    cpSync(join(root, "gem"), stage, { recursive: true });
    for (const path of ["dist", "LICENSE", "README.md", "package.json"])
      cpSync(join(root, path), join(stage, path), { recursive: true });
    if (node) {
      const licence = licenceBeside(node) ?? licenceBeside(runningNode);
      if (!licence) throw new Error(`the licence of ${node} was not found. Build with a Node from its makers' own archive.`);
      if (!licenceBeside(node)) complain(`${node} has no licence beside it, so the gem holds that of the running Node`);
      const bundled = join(stage, "libexec", platform.includes("mingw") ? "node.exe" : "node");
      cpSync(node, bundled);
      chmodSync(bundled, 0o755);
      cpSync(licence, join(stage, "libexec/LICENSE"));
    }
    const file = `${name}-${version}${node ? `-${platform}` : ""}.gem`;
    ruby(["-S", "gem", "build", `${name}.gemspec`], stage, platform);
    cpSync(join(stage, file), join(root, file));
    console.log(file);
  } finally {
    rmSync(stage, { recursive: true });
  }
}

try {
  const { values } = parseArgs({ options: { platform: { type: "string" }, node: { type: "string" } } });
  if ((values.platform === undefined) !== (values.node === undefined)) throw new Error("--platform and --node go together");
  // npm runs a script at the top of the clone, wherever it was called.
  const node = values.node ? realpathSync(resolve(process.env.INIT_CWD ?? ".", values.node)) : runningNode;
  const platform = values.platform ?? platformsOf(readFileSync(node))[0];
  if (values.platform) requireFit(platform, node);
  await import("./prepare.mjs");
  if (!values.platform) {
    build("ruby");
    requireFit(platform, node);
  }
  build(platform, node);
} catch (error) {
  complain(error.message);
  process.exitCode = 1;
}
