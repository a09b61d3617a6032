import { expect, test } from "vitest";
import { Sandbox } from "./support/analyse";
import { inMemory, projectWithGems } from "./support/bundles";

const SEEDS = Array.from({ length: 60 }, (_, index) => index + 1);

function changesBetween(before, now) {
  const [old, { analysis }] = [new Sandbox(...inMemory(before)).analysis, new Sandbox(...inMemory(now))];
  const [whole, overLayer] = [undefined, analysis.layerKey].map((layerKey) => {
    analysis.setBase(structuredClone(old.snapshot(layerKey)));
    return [...analysis.review.changes.keys()].sort();
  });
  expect(overLayer).toEqual(whole);
  return whole;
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

test.each(SEEDS.slice(0, 20))("a snapshot that leaves the layer out shows what a whole one does, seed %i", (seed) => {
  changesBetween(projectWithGems(seed), { ...projectWithGems(seed), files: projectWithGems(seed + 100).files });
});
