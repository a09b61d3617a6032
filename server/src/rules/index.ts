import { aliasSurvivesUndef } from "./alias-survives-undef";
import { couldBePrivate } from "./could-be-private";
import { deprecatedCall } from "./deprecated-call";
import { hiddenByUndef } from "./hidden-by-undef";
import { hidesPublicMethod } from "./hides-public-method";
import { ineffectiveModifier } from "./ineffective-modifier";
import { likelyPrivateCall } from "./likely-private-call";
import { likelyProtectedCall } from "./likely-protected-call";
import { likelyMissingTemplate, missingTemplate } from "./missing-template";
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
import { likelyUndefinedConstant, undefinedConstant } from "./undefined-constant";
import { likelyUndefinedMethod, undefinedMethod } from "./undefined-method";
import { likelyUnknownAssociation, unknownAssociation } from "./unknown-association";
import { likelyUnknownColumn, unknownColumn } from "./unknown-column";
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
  undefinedMethod,
  undefinedConstant,
  unknownColumn,
  unknownAssociation,
  missingTemplate,
  likelyPrivateCall,
  likelyProtectedCall,
  likelyRemovedMethod,
  likelyWrongArguments,
  likelyRemovedConstant,
  likelyUndefinedMethod,
  likelyUndefinedConstant,
  likelyUnknownColumn,
  likelyUnknownAssociation,
  likelyMissingTemplate,
  unsureCalls,
  deprecatedCall,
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
