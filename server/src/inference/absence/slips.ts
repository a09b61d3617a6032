import type { Graph } from "../../graph/graph";

const LETTERS = [..."abcdefghijklmnopqrstuvwxyz_"];
/** Short words are one letter apart by chance. */
const MIN_LENGTH_FOR_A_LETTER = 8;
const MIN_WORDS = 4;

/** Whether two letters in each other's place, or in a long name one wrong letter or one word too many, are all that keeps it from a name that exists. */
export function isSlip(name: string, exists: (other: string) => boolean, { onlySwaps = false } = {}): boolean {
  const last = name.replace(/[?!=]$/, "").length - 1;
  // At the end, a letter makes a plural or a tense.
  const slipsAt = (at: number): string[] => {
    const [before, here, after] = [name.slice(0, at), name.charAt(at), name.slice(at + 1)];
    const swapped = [
      before + after.charAt(0) + here + after.slice(1),
      before + here.toUpperCase() + after,
      before + here.toLowerCase() + after,
    ];
    if (onlySwaps || name.length < MIN_LENGTH_FOR_A_LETTER) return swapped;
    return [
      ...swapped,
      before + after,
      ...LETTERS.flatMap((letter) => [before + letter + after, before + letter + here + after]),
    ];
  };
  for (let at = 1; at < last; at++) if (slipsAt(at).some((other) => other !== name && exists(other))) return true;
  const words = name.split("_");
  return (
    !onlySwaps && words.length >= MIN_WORDS && words.slice(1, -1).some((_, at) => exists(words.toSpliced(at + 1, 1).join("_")))
  );
}

export function isSlipOfAnyMethod({ owners, builtIns }: Graph, name: string, options?: { onlySwaps: boolean }): boolean {
  const exists = (other: string): boolean => owners.has(other) || builtIns.hasPublicMethod(other);
  return !exists(name) && isSlip(name, exists, options);
}
