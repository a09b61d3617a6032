import { aliasSurvivesUndef } from "./alias-survives-undef";
import { couldBePrivate } from "./could-be-private";
import { hiddenByUndef } from "./hidden-by-undef";
import { hidesPublicMethod } from "./hides-public-method";
import { ineffectiveModifier } from "./ineffective-modifier";
import { likelyPrivateCall } from "./likely-private-call";
import { likelyProtectedCall } from "./likely-protected-call";
import { needlessSend } from "./needless-send";
import { nestedDef } from "./nested-def";
import { privateCall } from "./private-call";
import { privateConstant } from "./private-constant";
import { protectedCall } from "./protected-call";
import { likelyRemovedConstant, removedConstant } from "./removed-constant";
import { likelyRemovedMethod, removedMethod } from "./removed-method";
import { respondToPrivate } from "./respond-to-private";
import type { Rule } from "./rule";
import { sendBypass } from "./send-bypass";
import { sendSkipsMethodMissing } from "./send-skips-method-missing";
import { undefCall } from "./undef-call";
import { unknownTarget } from "./unknown-target";
import { unsureCalls } from "./unsure-calls";
import { unusedMethod } from "./unused-method";
import { unusedPrivateMethod } from "./unused-private-method";
import { likelyWrongArguments, wrongArguments } from "./wrong-arguments";

export const RULES: readonly Rule[] = [
  privateCall,
  protectedCall,
  undefCall,
  privateConstant,
  unknownTarget,
  removedMethod,
  wrongArguments,
  removedConstant,
  likelyPrivateCall,
  likelyProtectedCall,
  likelyRemovedMethod,
  likelyWrongArguments,
  likelyRemovedConstant,
  unsureCalls,
  ineffectiveModifier,
  hiddenByUndef,
  sendSkipsMethodMissing,
  respondToPrivate,
  needlessSend,
  sendBypass,
  aliasSurvivesUndef,
  nestedDef,
  hidesPublicMethod,
  couldBePrivate,
  unusedPrivateMethod,
  unusedMethod,
];
