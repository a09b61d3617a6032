import { execFileSync, spawn } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { chromium } from "playwright-core";
import { describe, expect, onTestFinished, test } from "vitest";
import { commitAll, folderWith, SAFE, writeFiles } from "../support/folders";

/** Made by scripts/install-code-server. */
const ENTRY = join(process.env.CODE_SERVER ?? "", "out/node/entry.js");
const SHOTS = resolve("test-results");

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "json.schemaDownload.enable": false,
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "editor.minimap.enabled": false,
  "editor.fontSize": 15,
  "editor.hover.above": false,
  "files.autoSave": "off",
  "files.refactoring.autoSave": false,
  "chat.commandCenter.enabled": false,
  "rubyVisibility.codeLens": true,
};

async function startVsCode(workspace: string) {
  if (!process.env.CODE_SERVER) throw new Error("Set CODE_SERVER to a folder made by scripts/install-code-server.");
  const home = folderWith({ "user/User/settings.json": JSON.stringify(SETTINGS) });
  const folders = ["--user-data-dir", join(home, "user"), "--extensions-dir", join(home, "extensions")];
  // With only git on the PATH, neither Ruby nor another Node can be found.
  symlinkSync(execFileSync("which", ["git"], { encoding: "utf8" }).trim(), join(home, "git"));
  const env = {
    HOME: home,
    PATH: home,
    EXTENSIONS_GALLERY: "{}",
    XDG_CONFIG_HOME: home,
    XDG_DATA_HOME: home,
    XDG_CACHE_HOME: home,
  };
  execFileSync(process.execPath, [ENTRY, ...folders, "--install-extension", resolve("ruby-visibility.vsix")], { env });
  const flags = [
    "--bind-addr",
    "127.0.0.1:0",
    "--auth",
    "none",
    "--disable-telemetry",
    "--disable-update-check",
    "--disable-workspace-trust",
    "--disable-proxy",
  ];
  const server = spawn(process.execPath, [ENTRY, ...folders, ...flags], { env, detached: true });
  onTestFinished(() => void process.kill(-server.pid, "SIGKILL"));
  let output = "";
  server.stdout.on("data", (chunk) => (output += chunk));
  await expect.poll(() => output).toMatch(/listening on http/);
  const host = /http:\/\/(127\.0\.0\.1:\d+)/.exec(output)[1];

  const args = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
  ];
  const browser = await chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args,
  });
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1180, height: 640 } });
  page.setDefaultTimeout(90_000);
  await page.route(
    (url) => url.hostname !== "127.0.0.1",
    (route) => route.abort(),
  );
  const payload = JSON.stringify([["openFile", `vscode-remote://${host}${join(workspace, "lib/bill.rb")}`]]);
  await page.goto(`http://${host}/?folder=${encodeURIComponent(workspace)}&payload=${encodeURIComponent(payload)}`);
  return page;
}

async function runCommand(page, text) {
  // The palette closes when a view that is still opening takes the focus.
  const offer = async () => {
    const input = page.locator(".quick-input-box input");
    if (!(await input.isVisible())) await page.keyboard.press("F1");
    await input.fill(text, { timeout: 5000 });
    await page.locator(".quick-input-list .monaco-list-row").first().waitFor({ timeout: 5000 });
    await page.waitForTimeout(500);
    return input.isVisible();
  };
  await expect.poll(offer, { timeout: 60_000 }).toBe(true);
  await page.keyboard.press("Enter");
}

test("the packaged extension in VS Code: the lens, references, and what typing `private` breaks", async () => {
  const workspace = commitAll(
    folderWith({
      "lib/bill.rb": "class Bill\n  def levy = 1\nend\n",
      "lib/report.rb": "Bill.new.levy\ndef report(thing) = thing.levy\n",
    }),
  );
  const page = await startVsCode(workspace);
  try {
    await page.locator(".codelens-decoration a", { hasText: "2 callers (1 unproven)" }).click();
    const peek = page.locator(".peekview-widget");
    await expect.poll(() => peek.innerText()).toContain("thing.levy");
    await page.keyboard.press("Escape");
    await peek.waitFor({ state: "hidden" });

    await runCommand(page, ":2:8");
    await runCommand(page, ">References: Find All References");
    await page.locator(".sidebar", { hasText: "3 results in 2 files" }).waitFor();

    await runCommand(page, ">View: Focus Active Editor Group");
    await runCommand(page, ":2:3");
    await page.keyboard.type("private ");
    await page.locator(".monaco-editor .squiggly-info").waitFor();
    await runCommand(page, ">View: Focus Problems");
    await expect
      .poll(() => page.locator(".markers-panel").innerText())
      .toMatch(/This change breaks 2 callers of `levy`.*report\.rb/s);
  } finally {
    mkdirSync(SHOTS, { recursive: true });
    await page.screenshot({ path: join(SHOTS, "callers.png") });
  }
});

test("the packaged extension in VS Code: squiggle, hover, a closed file's problem, and a fix across files", async () => {
  const workspace = join(folderWith(), "shop");
  cpSync("examples/shop", workspace, { recursive: true });
  writeFiles(workspace, { "lib/receipt.html.erb": "<p><%= Order.new.margin %></p>\n" });
  mkdirSync(SHOTS, { recursive: true });
  const page = await startVsCode(workspace);
  const shoot = (name) => page.screenshot({ path: join(SHOTS, `${name}.png`) });
  const command = (text) => runCommand(page, text);
  const squiggles = page.locator(".monaco-editor .squiggly-error");
  const problems = page.locator(".markers-panel");
  try {
    await expect.poll(() => squiggles.count()).toBe(3);
    await page.locator(".statusbar-item", { hasText: /Ruby \d\.\d/ }).waitFor();

    await command(":9:14");
    await page.keyboard.press("Control+K");
    await page.keyboard.press("Control+I");
    const hover = page.locator(".monaco-hover:visible");
    await expect
      .poll(() => hover.innerText())
      .toMatch(/private method `margin` called for an instance of Order.*private.Pricing#margin.*made private at order.rb:4/s);
    await page.waitForTimeout(1000);
    await shoot("hover");
    await page.keyboard.press("Escape");

    await command(">View: Focus Problems");
    await expect.poll(() => problems.innerText()).toContain("receipt.html.erb");
    await command(">View: Focus Active Editor Group");
    await page.keyboard.press("Control+.");
    const fix = page.locator(".action-widget .monaco-list-row", { hasText: /Make .Pricing#margin. public$/ });
    await fix.waitFor();
    await shoot("fixes");
    await page.keyboard.press("Enter");
    await expect.poll(() => squiggles.count()).toBe(2);
    await expect.poll(() => problems.innerText()).not.toContain("receipt.html.erb");
    // The palette loses a command now and then, and saving twice does no harm.
    const saved = async () => {
      await command(">File: Save All Files");
      await page.waitForTimeout(1000);
      return readFileSync(join(workspace, "lib/order.rb"), "utf8");
    };
    await expect.poll(saved).toMatch(/^module Pricing\n {2}def total = subtotal \+ margin\n\n {2}def margin = 12\nend/);

    await command(">Ruby Visibility: Restart the Server");
    await command(">Ruby Visibility: Show a Class's Method Table");
    await page.locator(".quick-input-message", { hasText: "A class or module" }).waitFor();
    await page.locator(".quick-input-box input").fill("Order");
    await page.keyboard.press("Enter");
    await page.locator(".view-line", { hasText: /cost\s+lib\/order.rb/ }).click();
    await command(">Ruby Visibility: Show a Class's Method Table");
    await page.locator(".quick-input-message", { hasText: "A class or module" }).waitFor();
    await page.locator(".quick-input-box input").fill("Pricing");
    await page.keyboard.press("Enter");
    await page.locator(".tab", { hasText: "Pricing" }).waitFor();
    await expect.poll(() => problems.innerText()).toContain("protected method `cost`");
  } finally {
    await shoot("end");
  }
});

test("F2 renames a method in code and in Haml, and asks about an unproven caller", async () => {
  const workspace = folderWith({
    ".vscode/settings.json": JSON.stringify({ "files.refactoring.autoSave": true }),
    "lib/bill.rb": "class Bill\n  def levy = 1\nend\n",
    "lib/show.haml": "%p= Bill.new.levy\n",
    "lib/report.rb": "def report(thing) = thing.levy\n",
  });
  const page = await startVsCode(workspace);
  await page.locator(".codelens-decoration a", { hasText: "2 callers" }).waitFor();
  await runCommand(page, ":2:8");
  await page.keyboard.press("F2");
  await page.locator(".rename-box input").fill("duty");
  await page.keyboard.press("Enter");
  const preview = page.locator(".bulk-edit-panel");
  await preview.getByText("report.rb").waitFor();
  await preview.getByRole("button", { name: "Apply" }).click();
  await preview.waitFor({ state: "hidden" });
  await runCommand(page, ">File: Save All");
  const texts = () =>
    ["bill.rb", "show.haml", "report.rb"].map(
      (name) => /levy|duty/.exec(readFileSync(join(workspace, "lib", name), "utf8"))?.[0],
    );
  await expect.poll(texts).toEqual(["duty", "duty", "levy"]);
});

describe.each([true, false])("Problems keeps nothing stale, with closedFiles: %s,", (closedFiles) => {
  test("of a file that is renamed, deleted, reverted or closed unsaved", async () => {
    const call = "Safe.new.code\n";
    const workspace = folderWith({
      ".vscode/settings.json": JSON.stringify({ "rubyVisibility.closedFiles": closedFiles }),
      "lib/safe.rb": SAFE,
      "lib/bill.rb": call,
      "lib/clean.rb": "\n",
    });
    const page = await startVsCode(workspace);
    const command = (text) => runCommand(page, text);
    const listed = async () =>
      [...new Set((await page.locator(".markers-panel").innerText()).match(/\w+\.rb(?=\s*lib)/g))].sort();
    const expectListed = (...names) => expect.poll(listed).toEqual(names);
    // Keys are lost while the focus is on its way back from the palette.
    const typed = async () => {
      await page.locator(".editor-instance .view-lines").click();
      await page.keyboard.insertText(call);
      await page.waitForTimeout(1000);
      return page.locator(".editor-instance .view-lines").innerText();
    };
    const typeCall = async () => {
      await command("clean.rb");
      await page.locator(".tab.active", { hasText: "clean.rb" }).waitFor();
      await expect.poll(typed).toContain(call.trim());
      await expectListed("clean.rb");
    };
    await page.locator(".monaco-editor .squiggly-error").waitFor();
    await command(">View: Focus Problems");
    await expectListed("bill.rb");

    renameSync(join(workspace, "lib/bill.rb"), join(workspace, "lib/moved.rb"));
    await command(">View: Close All Editors");
    await expectListed(...(closedFiles ? ["moved.rb"] : []));
    await command("moved.rb");
    await expectListed("moved.rb");
    rmSync(join(workspace, "lib/moved.rb"));
    await command(">View: Close All Editors");
    await expectListed();

    await typeCall();
    await command(">File: Revert File");
    await expectListed();
    await typeCall();
    await command(">View: Revert and Close Editor");
    await expectListed();
  });
});
