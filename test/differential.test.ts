import { expect, test } from "vitest";
import { generate, Judge } from "./support/programs";
import { startRuby } from "./support/ruby";

/** `CALLS=100000 npx vitest run differential` is the long run, and `SEED` starts it elsewhere. */
const CALLS = Number(process.env.CALLS ?? 4000);
const PROGRAMS_PER_VM = 300;

test(`our verdict on ${CALLS} calls in random programs is Ruby's`, async () => {
  const counts = { allowed: 0, private: 0, protected: 0, absent: 0 };
  let judge: Judge;
  for (let seed = Number(process.env.SEED ?? 1), total = 0, programs = 0; total < CALLS; seed++) {
    if (programs++ % PROGRAMS_PER_VM === 0) judge = new Judge(await startRuby());
    const { lines, calls, disagreements } = judge.compare(generate(seed));
    if (disagreements.length > 0) {
      const shrunk = judge.shrink(lines);
      const [{ code, ruby, ours }] = judge.compare(shrunk).disagreements;
      expect.fail(
        `seed ${seed}: on \`${code}\` Ruby says ${ruby}, and we say ${ours}\n\n${shrunk.map((line) => line.code).join("\n")}`,
      );
    }
    total += calls.length;
    for (const { ruby } of calls) counts[ruby]++;
  }
  if (process.env.CALLS) console.log(counts);
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(CALLS / 50);
});
