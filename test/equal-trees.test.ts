import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { inMemory, projectWithGems } from "./support/bundles";

const SEEDS = Array.from({ length: 60 }, (_, index) => index + 1);

function changesBetween(before, now) {
  const snapshot = new Sandbox(...inMemory(before)).analysis.snapshot();
  const { analysis } = new Sandbox(...inMemory(now));
  analysis.setBase(structuredClone(snapshot));
  return [...analysis.hidings.keys()];
}

test.each(SEEDS)("equal trees with gems give an empty comparison, seed %i", (seed) => {
  expect(changesBetween(projectWithGems(seed), projectWithGems(seed))).toEqual([]);
});

test("and the same trees show a method that was hidden", () => {
  const withStock = (seed, modifier) => {
    const project = projectWithGems(seed);
    project.files["app/stock.rb"] += `class Stock\n  ${modifier}def restock = 1\nend\n`;
    return project;
  };
  for (const seed of SEEDS.slice(0, 10))
    expect(changesBetween(withStock(seed, ""), withStock(seed, "private "))).toEqual(["restock"]);
});
