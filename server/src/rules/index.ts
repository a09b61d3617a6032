import { privateCall } from "./private-call";
import { protectedCall } from "./protected-call";
import { undefCall } from "./undef-call";
import { privateConstant } from "./private-constant";
import { unknownTarget } from "./unknown-target";
import { likelyPrivateCall } from "./likely-private-call";
import { likelyProtectedCall } from "./likely-protected-call";
import { ineffectiveModifier } from "./ineffective-modifier";
import { hiddenByUndef } from "./hidden-by-undef";
import { sendSkipsMethodMissing } from "./send-skips-method-missing";
import { respondToPrivate } from "./respond-to-private";
import { needlessSend } from "./needless-send";
import { sendBypass } from "./send-bypass";
import { aliasSurvivesUndef } from "./alias-survives-undef";
import { nestedDef } from "./nested-def";
import type { Rule } from "./rule";

export const RULES: readonly Rule[] = [
  privateCall,
  protectedCall,
  undefCall,
  privateConstant,
  unknownTarget,
  likelyPrivateCall,
  likelyProtectedCall,
  ineffectiveModifier,
  hiddenByUndef,
  sendSkipsMethodMissing,
  respondToPrivate,
  needlessSend,
  sendBypass,
  aliasSurvivesUndef,
  nestedDef,
];
