import { inherits } from "../../graph/lookup/ancestry";
import { NONE } from "../../graph/model/lists";
import type { RubyModule } from "../../graph/model/modules";
import { mayHaveUnseen } from "../../inference/absence/unseen-methods";
import type { Inference } from "../../inference/inference";
import { answers } from "../guesses/guess";
import { callsInFile, callsOnLocal, nameOf, otherThan, receiverWritten } from "../guesses/index";
import { classesNamedLike } from "../guesses/variable-name";
import type { Message } from "../messages";

/** What the words around a call say of whether its unknown receiver is of one family. */
export interface FamilyClues {
  /** `clock.wind; clock.tick`: the object is of no class of the family, since none has a `wind`. */
  lacksOtherMethod: boolean;
  /** Whether the other methods that the file sends to the same variable are the family's, and not those of a class of Ruby's. */
  use: "family" | "other" | "unknown";
  /** Those other methods are the family's, and hardly any other class that has this one has them too. */
  singlesItOut: boolean;
  isNamedAfterIt: boolean;
  /** After another class that has the method. */
  isNamedAfterAnother: boolean;
  /** `line_item`: by several words, after another class of the project, whatever methods that has. */
  spellsAnother: boolean;
  /** It is written as a class is: a constant, `klass`, `record.class`, or `self`. */
  mayBeClass: boolean;
}

export function cluesAbout(inference: Inference, message: Message, module: RubyModule): FamilyClues {
  const { graph } = inference;
  const { name, site } = message;
  const written = receiverWritten(message);
  const family = graph.familyOf(module) ?? [module];
  const onLocal = written && !site.guards ? otherThan(graph, name, callsOnLocal(written)) : NONE;
  const others = onLocal.length > 0 || !written ? onLocal : otherThan(graph, name, callsInFile(inference, written, site));
  const fits = family.some((member) => others.every((other) => answers(graph, member, other)));
  const isOfCore = others.length > 0 && graph.builtIns.someAnswersAll([name, ...others]);
  // One name may stand for several things in a file, so there half of the calls are enough.
  const fitsHalf = (member: RubyModule): boolean =>
    2 * others.filter((other) => answers(graph, member, other)).length >= others.length;
  const mayFit =
    fits ||
    family.some(
      (member) => others.some((other) => mayHaveUnseen(inference, member, other)) || (onLocal.length === 0 && fitsHalf(member)),
    );
  const variable = (written && nameOf(written)) ?? "";
  const namesakes = classesNamedLike(graph, variable);
  const isNamedAfterIt = namesakes.some((each) => inherits(each, module) || (each.name !== "Object" && inherits(module, each)));
  return {
    lacksOtherMethod:
      onLocal.length > 0 &&
      !graph.gaps.unknownIncluders.has(module) &&
      graph.familyOf(module) !== undefined &&
      family.every(
        (member) => !onLocal.some((other) => answers(graph, member, other) || mayHaveUnseen(inference, member, other)),
      ),
    use: others.length === 0 || (fits && isOfCore) ? "unknown" : fits ? "family" : isOfCore || !mayFit ? "other" : "unknown",
    get singlesItOut() {
      const isRival = (owner: RubyModule): boolean =>
        !inherits(module, owner) && !inherits(owner, module) && others.every((other) => answers(graph, owner, other));
      return others.length > 0 && fits && (graph.owners.get(name) ?? NONE).filter(isRival).length <= 1;
    },
    isNamedAfterIt,
    isNamedAfterAnother: !isNamedAfterIt && namesakes.some((each) => answers(graph, each, name)),
    spellsAnother:
      !isNamedAfterIt &&
      namesakes.some(({ label, home, isClass }) => isClass && home?.origin === "project" && /[a-z][A-Z][^:]*$/.test(label)),
    mayBeClass: !written || written.kind === "constant" || /[ck]lass|const|model|type|base|mod\b/.test(variable),
  };
}
