import { dispatch } from "../../server/src/dispatch/dispatch";
import { messagesOf } from "../../server/src/dispatch/messages";
import { Lines } from "../../server/src/workspace/files/lines";
import { Sandbox } from "./analyse";
import { Random } from "./random";
import { quoted } from "./ruby";

/** Random, fully static programs: one statement a line. A line either changes a table or makes one call. */
export interface Line {
  code: string;
  /** The method that the line calls. */
  calls?: string;
}

const NAMES = ["aa", "bb", "cc"];
const VISIBILITIES = ["public", "protected", "private"];

export function generate(seed: number): Line[] {
  const random = new Random(seed);
  const modules = Array.from({ length: 1 + random.below(4) }, (_, index) => `M${index}`);
  const classes = Array.from({ length: 2 + random.below(4) }, (_, index) => `C${index}`);
  const lines: Line[] = [
    ...modules.map((name) => ({ code: `module ${name}; end` })),
    ...classes.map((name, index) => ({
      code: `class ${name}${index > 0 && random.below(4) ? ` < C${random.below(index)}` : ""}; end`,
    })),
    ...["O0", "O1"].map((name) => ({ code: `${name} = ${random.pick(classes)}.new` })),
  ];
  const name = () => random.pick(NAMES);
  const visibility = () => random.pick(VISIBILITIES);
  const object = () =>
    random.pick([`${random.pick(classes)}.new`, `${random.pick(classes)}.new`, random.pick(classes), "O0", "O1"]);

  const change = () => {
    const module = random.pick(modules);
    const opener = random.pick([
      `module ${module}`,
      `module ${module}`,
      ...Array(4).fill(`class ${random.pick(classes)}`),
      `class << ${random.pick([...classes, "O0", "O1"])}`,
    ]);
    const steps = [
      `def ${name()} = 1`,
      `def ${name()} = 1`,
      `${visibility()}; def ${name()} = 1; def ${name()} = 2`,
      `${visibility()} def ${name()} = 1`,
      `${visibility()}; attr_reader :${name()}`,
      `${visibility()}; define_method(:${name()}) { 1 }`,
      `${visibility()} :${name()}`,
      `${visibility()} :${name()}`,
      `alias ${name()} ${name()}`,
      `alias_method :${name()}, :${name()}`,
      `undef ${name()}`,
      `undef_method :${name()}`,
      `remove_method :${name()}`,
      `include ${random.pick(modules)}`,
      `include ${random.pick(modules)}`,
      `prepend ${random.pick(modules)}`,
      ...(opener.includes("<<")
        ? []
        : [
            `extend ${random.pick(modules)}`,
            `def self.${name()} = 1`,
            `${random.pick(["private", "public"])}_class_method :${name()}`,
          ]),
      ...(opener.startsWith("module") ? [`module_function :${name()}`] : []),
    ];
    return { code: `${opener}; ${random.pick(steps)}; end` };
  };

  const call = (index: number) => {
    const [calls, receiver, home] = [name(), object(), random.pick(classes)];
    const inside = (body: string) => `class ${home}; def probe${index} = ${body}; end; ${home}.new.probe${index}`;
    const code = random.pick([
      `${receiver}.${calls}`,
      `${receiver}.${calls}`,
      `${random.pick(modules)}.${calls}`,
      `${receiver}.send(:${calls})`,
      `${receiver}.public_send(:${calls})`,
      `[${receiver}].each(&:${calls})`,
      `${object()}.instance_eval { ${receiver}.${calls} }`,
      `${object()}.instance_eval { ${random.pick(["", "self."])}${calls}() }`,
      `class ${home}; ${receiver}.${calls}; end`,
      ...(index >= 0
        ? [inside(`${receiver}.${calls}`), inside(`${receiver}.${calls}`), inside(`${random.pick(["", "self."])}${calls}()`)]
        : []),
    ]);
    return { code, calls };
  };

  for (let count = 8 + random.below(30); count > 0; count--) lines.push(random.below(4) ? change() : call(-1));
  // A method's body sees the final tables, so calls from inside methods come last.
  for (let index = 0; index < 24; index++) lines.push(call(index));
  return lines;
}

const RUNNER = `
  def run_lines(lines)
    before = Object.constants
    lines.map do |line|
      TOPLEVEL_BINDING.eval(line)
      "allowed"
    rescue NameError => error
      error.message[/\\A(private|protected) method/, 1] || (NoMethodError === error ? "absent" : "failed")
    rescue ArgumentError, SystemStackError
      "failed"
    end.join(" ")
  ensure
    (Object.constants - before).each { Object.send(:remove_const, _1) }
  end`;

export class Judge {
  constructor(private readonly ruby) {
    ruby.eval(RUNNER);
  }

  /** Drops the steps that Ruby refuses, and returns the calls on which we and Ruby differ. */
  compare(generated: Line[]) {
    const first = this.run(generated);
    const lines = generated.filter((_, index) => first[index] !== "failed");
    const rubys = lines.length === generated.length ? first : this.run(lines);
    const ours = verdictsOn(lines);
    const calls = lines.flatMap((line, index) =>
      line.calls ? [{ code: line.code, ruby: rubys[index], ours: ours[index] }] : [],
    );
    const steps = lines.flatMap((line, index) =>
      !line.calls && ours[index] ? [{ code: line.code, ruby: "allowed", ours: ours[index] }] : [],
    );
    return { lines, calls, disagreements: [...calls.filter(({ ruby, ours }) => ruby !== ours), ...steps] };
  }

  shrink(lines: Line[]): Line[] {
    for (let index = lines.length - 1; index >= 0; index--) {
      const smaller = this.compare(lines.toSpliced(index, 1));
      const isSound = smaller.lines.length === lines.length - 1;
      if (isSound && smaller.disagreements.length > 0 && !/^(?:class \w+(?: < \w+)?|module \w+); end$/.test(lines[index].code))
        return this.shrink(smaller.lines);
    }
    return lines;
  }

  private run(lines: Line[]) {
    return this.ruby.eval(`run_lines([${lines.map(({ code }) => quoted(code))}])`).split(" ");
  }
}

/** For a call, what dispatch says, held to what is reported. For any other line, an error that is reported on it. */
function verdictsOn(lines: Line[]) {
  const text = lines.map(({ code }) => code).join("\n");
  const sandbox = new Sandbox(text, { rubyVersion: "3.4" });
  const { inference } = sandbox.analysis;
  const file = sandbox.analysis.file("main.rb");
  const errors = new Map(
    sandbox.findings().flatMap(({ line, rule, severity }) => (severity === "error" ? [[line - 1, rule]] : [])),
  );
  const verdicts = lines.map((_, index) => errors.get(index));
  const positions = new Lines(text);
  const sites = [null, ...file.defs]
    .flatMap((def) => inference.units.flowOf(file, def).sites)
    .filter(({ node }) => node.kind === "call");
  for (const message of sites.flatMap((site) => messagesOf(inference, site))) {
    const { line } = positions.positionAt(message.written.start);
    if (lines[line].calls !== message.name) continue;
    const { cases, isClosed, refusal } = dispatch(inference, message, inference.context());
    const kinds = new Set(cases.map(({ verdict }) => (verdict.kind === "refused" ? verdict.reason : verdict.kind)));
    const [kind] = kinds;
    const isReported = errors.get(line) === (refusal ? `${refusal.reason}-call` : undefined);
    const isAbsent = [...kinds].every((each) => each === "undef" || each === "missing");
    verdicts[line] =
      !isClosed || !isReported || refusal?.evidence || (kinds.size > 1 && !isAbsent)
        ? `unknown (${[...kinds]})`
        : isAbsent
          ? "absent"
          : kind;
  }
  return verdicts;
}
