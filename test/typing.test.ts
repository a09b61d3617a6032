import { expect, test } from "vitest";
import { Client } from "./support/client";
import { commitAll, folderWith } from "./support/folders";

const FILES = {
  Gemfile: "",
  "order.rb": "class Order\n  def total = 3\n  # @deprecated\n  def sum = 3\nend\n",
  "a.rb": "Order.new.old_typo\n",
};

async function editorIn(folder) {
  const client = new Client(folder);
  await client.start({ textDocument: { publishDiagnostics: { tagSupport: { valueSet: [1, 2] } } } });
  client.open("a.rb", FILES["a.rb"]);
  await expect.poll(() => client.askAt("hover", "order.rb", 1, 7)).toBeTruthy();
  const type = (text) => client.change("a.rb", { text: `${FILES["a.rb"]}${text}\n` });
  const shown = () => client.diagnostics.get(decodeURIComponent(client.uri("a.rb"))) ?? [];
  return { client, type, shown, rules: () => shown().map(({ range, code }) => `${range.start.line + 1} ${code}`) };
}

test.each([
  ["with git", commitAll],
  ["with no git", (folder) => folder],
])("%s, a wrong name is marked only in what was typed, and hover says that the class lacks it", async (_, prepare) => {
  const { client, type, rules } = await editorIn(prepare(folderWith(FILES)));
  type("Order.new.totl(1)");
  await expect.poll(rules).toEqual(["2 undefined-method"]);
  expect(JSON.stringify(await client.askAt("hover", "a.rb", 1, 11))).toContain(
    "Undefined method `totl` for an instance of Order",
  );
});

test("nothing is said of the word that is being typed, until the typing pauses", async () => {
  const { client, type, rules } = await editorIn(commitAll(folderWith(FILES)));
  type("Order.new.to");
  type("Order.new.tot");
  expect(await client.pull("a.rb")).toEqual([]);
  await expect.poll(rules).toEqual(["2 undefined-method"]);
});

test("a deprecated call has the protocol's tag", async () => {
  const { type, shown } = await editorIn(commitAll(folderWith(FILES)));
  type("Order.new.sum()");
  await expect.poll(shown).toMatchObject([{ code: "deprecated-call", tags: [2] }]);
});
