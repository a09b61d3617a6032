import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { closest } from "fastest-levenshtein";
import { RULES } from "../workspace/questions";
import { VERSION } from "../workspace/runtime/assets";
import { causeOf, InputError } from "../workspace/runtime/errors";
import { RUBY_VERSION_PATTERN } from "../workspace/settings/settings";
import { callers } from "./callers";
import { check, FAIL_LEVELS } from "./check";
import { explain } from "./explain";
import { FORMATS } from "./formats";
import { serveMcp } from "./mcp/server";
import { methods } from "./methods";
import { answerOnce } from "./projects";
import { COULD_NOT_RUN, complain, print, watchOutput } from "./terminal";

function withProjectOptions(command: Command): Command {
  return command
    .option("--ruby-version <X.Y>", "the Ruby to check against (default: the project's, else the newest)", rubyVersion)
    .option("--no-cache", "neither read nor write the cache")
    .option("--cache-dir <dir>", "where to keep the cache (default: the user's cache folder)")
    .option("--threads <count>", "how many threads parse (default: one for each core, up to 6)", positiveInteger);
}

function textOrJson(): Option {
  return new Option("--format <format>", "how to print it").choices(["text", "json"]).default("text");
}

function rubyVersion(text: string): string {
  if (!RUBY_VERSION_PATTERN.test(text)) throw new InvalidArgumentError("Expected a version such as 3.3.");
  return text;
}

function ruleNames(text: string, earlier: string[] = []): string[] {
  const known = RULES.map(({ name }) => name);
  const names = text.split(",").map((name) => name.trim());
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined)
    throw new InvalidArgumentError(`There is no rule "${unknown}". Did you mean "${closest(unknown, known)}"?`);
  return [...earlier, ...names];
}

function positiveInteger(text: string): number {
  if (!/^[1-9]\d?$/.test(text)) throw new InvalidArgumentError("Expected a number from 1 to 99.");
  return Number(text);
}

export async function runCommandLine(args: readonly string[]): Promise<number> {
  let status = 0;
  watchOutput();
  const program = new Command("ruby-visibility")
    .description(
      "Tells you which calls of your change will raise: wrong names, methods that are gone or private, arguments that do not fit.",
    )
    .version(VERSION)
    .option("--stdio", "run the language server on standard input and output")
    .showSuggestionAfterError()
    .configureOutput({
      writeOut: print,
      outputError: (text) =>
        complain(
          text
            .replace(/^error: /, "")
            .trim()
            .replaceAll("\n", " "),
        ),
    })
    .exitOverride();

  const checking = program
    .command("check")
    .description("report on the given files and folders, reading the whole project that holds them")
    .argument("[path...]", "files or folders (default: the current folder)")
    .addOption(new Option("--format <format>", "how to print the findings").choices(Object.keys(FORMATS)).default("text"))
    .addOption(
      new Option("--fail-level <level>", "the least severity that makes the exit code 1").choices(FAIL_LEVELS).default("error"),
    )
    .option("--since <rev>", "report only what is new since that git revision, with the calls that the change breaks")
    .option("--baseline <file>", "the file of accepted findings (default: .ruby-visibility-baseline.json, if any)")
    .option("--update-baseline", "accept all present findings, and write them to the baseline")
    .option("--only <rule,...>", "run these rules alone, even those that are off", ruleNames)
    .option("--gems", "also report the errors inside the locked gems that the project loads")
    .option("--stats", "count the calls by certainty and the doubts by cause, and name the lines that cost the most proofs")
    .option("--watch", "stay in the foreground, and print what each change of the files brings or mends")
    .option("--fix", "apply the fixes that keep working code working");
  withProjectOptions(checking).action(async (paths, options) => {
    status = await check(paths, options);
  });

  const explaining = program
    .command("explain")
    .description("show a method's lookup as Ruby walks it, and why a call is reported or not")
    .argument("<target>", "FILE:LINE:COLUMN, 'Class#method' or Class.method")
    .addOption(textOrJson());
  withProjectOptions(explaining).action((target, flags) => answerOnce(flags, (open) => explain(open, target)));

  const finding = program
    .command("callers")
    .description("list the calls that may run a method, and say whether there may be others")
    .argument("<target>", "FILE:LINE:COLUMN, 'Class#method' or Class.method")
    .option("--since <rev>", "the git revision in which to look for a method that is gone (default: HEAD)")
    .addOption(textOrJson());
  withProjectOptions(finding).action((target, flags) => answerOnce(flags, (open) => callers(open, target, flags.since)));

  const listing = program
    .command("methods")
    .description("list a class's methods by visibility")
    .argument("<class>", "a class or module, by its full name")
    .option("--singleton", "list its class methods")
    .option("--inherited", "list the methods of its ancestors too")
    .addOption(textOrJson());
  withProjectOptions(listing).action((name, flags) => answerOnce(flags, (open) => methods(open, name, flags)));
  const serving = program
    .command("mcp")
    .description("serve check, callers, explain and methods to a coding agent, by the Model Context Protocol on stdio")
    .argument("[folder]", "the project (default: the current folder)");
  withProjectOptions(serving).action(serveMcp);

  try {
    await program.parseAsync(args, { from: "user" });
    return status;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : COULD_NOT_RUN;
    complain(error instanceof InputError ? error.message : `internal error: ${causeOf(error)}`);
    if (!(error instanceof InputError) && error instanceof Error) process.stderr.write(`${error.stack}\n`);
    return COULD_NOT_RUN;
  }
}
