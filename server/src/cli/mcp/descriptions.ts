// What a model is told of the server. It decides from these words when to call a tool, and what an empty answer means.

export const INSTRUCTIONS =
  "Tells which Ruby calls will raise, without running any code. After each edit of Ruby files or templates, call `check` " +
  'with since: "HEAD". Before you rename, remove or hide a method, or change its parameters, call `callers`. ' +
  "Before you call a method that you are not sure exists, call `methods` or `explain`.";

export const TOOLS = {
  check:
    "Lists the calls that will raise: misspelled or invented methods, constants, columns, associations, route helpers and " +
    "templates, calls of methods that are gone or private, and arguments that do not fit. Call it after every edit, with " +
    'since: "HEAD". It reads the files as they are saved now. An error means that Ruby raises when the line runs, so fix it. ' +
    "A warning is likely, and not proven. No finding does not mean that the code works: calls on objects of unknown class " +
    "are only partly checked, and nil errors and logic not at all, so run the tests too.",
  callers:
    "Lists the calls that may run a method, each as proven, likely or possible. Call it before you rename, remove or hide a " +
    "method, or change its parameters. It also finds the callers of a method that you have just removed. An empty list " +
    "means that the method is unused only if `isComplete` is true; otherwise `doubts` says where other calls may hide.",
  explain:
    "Says which definition a call runs, with its owner and visibility, and why the call is reported or could not be checked. " +
    "Call it when a finding is unclear, or to learn whether a class has a method. With doubts, the answer is not certain.",
  methods:
    "Lists the methods of a class or module, with those that Rails and gems generate, each with its visibility and place. " +
    "Call it before you write a call that you are not sure exists. A class with `method_missing`, or from a gem that is not " +
    "installed, may answer to more names than are listed.",
};

export const INPUTS = {
  since:
    'A git revision: "HEAD" for the uncommitted work, or a branch such as "origin/main". Wrong names and broken calls are ' +
    "found only with it. Without it, you get the standing private, protected and undef'd calls of the whole project.",
  paths: "Files or folders to report on. Leave it out to see the calls that an edit breaks in other files too.",
  only: "Names of rules, to run these alone.",
  target: 'FILE:LINE:COLUMN, counted from 1, or a name such as "Order#total" or "Order.find".',
  formerRevision: "The git revision in which to look for a method that is gone. It is HEAD if left out.",
  class: 'The full name, such as "Admin::User".',
  singleton: "List its class methods.",
  inherited: "List the methods of its ancestors too.",
};
