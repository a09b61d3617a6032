import { expect, test } from "vitest";
import { freeze } from "../server/src/graph/bundle/freeze";
import { MIN_INDEXED_KEYS } from "../server/src/graph/bundle/key-index";
import { Thawer } from "../server/src/graph/bundle/thaw";
import { append } from "../server/src/graph/model/lists";
import { Tracer } from "../server/src/graph/records/traces";
import { Random } from "./support/random";

const VALUES = { lists: (number) => [number], numbers: (number) => number };

const cases = [3, MIN_INDEXED_KEYS + 112].flatMap((size) =>
  Object.keys(VALUES).flatMap((values) => [1, 2, 3].map((seed) => [size, values, seed])),
);

test.each(cases)("a thawed map of %i %s behaves as a plain one, in its order too, seed %i", (size, values, seed) => {
  const random = new Random(seed);
  const made = () => new Map(Array.from({ length: size }, (_, at) => [`name_${2 * at}`, VALUES[values](at)]));
  const [plain, tracer] = [made(), new Tracer()];
  const { map: thawed } = new Thawer(freeze({ map: made() }, [], tracer), [], tracer).root;
  const steps = [
    (map, key) => map.get(key),
    (map, key) => map.has(key),
    (map, key, turn) => map.set(key, VALUES[values](turn)) === map,
    (map, key, turn) => values === "lists" && append(map, key, turn),
  ];
  const wholesale = [(map) => map.size, (map) => [...map.keys()], (map, key) => map.delete(key)];
  for (let turn = 0; turn < 900; turn++) {
    const step = random.pick(turn < 600 ? steps : [...steps, ...wholesale]);
    const key = `name_${random.below(Math.min(3 * size, 90))}${random.pick(["", "", "", "é", "名"])}`;
    expect(step(thawed, key, turn)).toEqual(step(plain, key, turn));
  }
  expect([...thawed]).toEqual([...plain]);
});
