import type { Random } from "../support/random";

const NOUNS = "posts people sheep statuses categories news quizzes line_items".split(" ");
const TO = 'to: "pages#show"';

/** Routes from a grammar of the documented options. Names are numbered, since Rails refuses one that is given twice. */
class Routes {
  private count = 0;
  readonly drawn = {};

  constructor(
    private readonly random: Random,
    private readonly mayDraw: boolean,
  ) {}

  private fresh(word: string) {
    return `n${++this.count}_${word}`;
  }

  private some(...options: string[]) {
    return options.map((option) => (this.random.below(5) === 0 ? `, ${option}` : "")).join("");
  }

  verb(extra = "") {
    const { random } = this;
    const path = random.pick([
      `"${this.fresh("about")}"`,
      `:${this.fresh("map")}`,
      `"/${this.fresh("by")}-day/list"`,
      '":id/raw"',
      '"show"',
      '"/"',
    ]);
    const as = random.pick(["", "", `, as: :${this.fresh("named")}`, ", as: nil"]);
    return random.below(6) === 0 && path.startsWith('"')
      ? `get ${path} => "pages#show"${as}${extra}`
      : `${random.pick(["get", "post", "delete"])} ${path}, ${TO}${as}${extra}`;
  }

  private resource(depth: number) {
    const { random } = this;
    const isOne = random.below(4) === 0;
    const limit = random.pick(["only: :show", "only: %i[create edit]", "except: %i[new destroy]", "only: []"]);
    const shallow = `shallow: ${random.pick(["true", "true", "false"])}`;
    const options = this.some(
      limit,
      shallow,
      `as: :${this.fresh(random.pick(NOUNS))}`,
      'path: "x"',
      "concerns: :noted",
      `shallow_prefix: "${this.fresh("short")}"`,
    );
    const inside = () =>
      random.pick([
        () => `${random.pick(["member", "collection", "new"])} do\n${this.verb()}\n${this.verb()}\nend`,
        () => this.verb(`, on: :${random.pick(["member", "collection", "new"])}`),
        () => `concerns :tagged${random.pick(["", ", only: :index"])}`,
        () => this.line(depth - 1),
        () => this.line(depth - 1),
      ])();
    const lines = depth > 0 ? Array.from({ length: random.below(4) }, inside) : [];
    if (random.below(10) === 0) lines.push(`root ${TO}`);
    return `${isOne ? "resource" : "resources"} :${this.fresh(isOne ? "profile" : random.pick(NOUNS))}${options}${lines.length > 0 ? ` do\n${lines.join("\n")}\nend` : ""}`;
  }

  private block(head: string, depth: number, first = "") {
    return `${head} do\n${first}\n${this.lines(depth - 1, 1 + this.random.below(2))}\nend`;
  }

  private draw(depth: number) {
    const name = this.fresh("part");
    this.drawn[`config/routes/${name}.rb`] = `${this.lines(depth - 1, 2)}\n`;
    return `draw :${name}`;
  }

  private line(depth: number) {
    const { random } = this;
    const leaves = [
      () => this.verb(),
      () => this.resource(depth),
      () => this.resource(depth),
      () => `%w[${this.fresh("a")} ${this.fresh("b")}].each { |page| get page, ${TO}, as: "#{page}_page" }`,
      () => `with_options(${TO}) { |pages| pages.get "a", as: :${this.fresh("opted")} }`,
      () => `with_options(only: :index) { resources :${this.fresh("posts")} }`,
      (local = this.fresh("options")) => `${local} = { ${TO}, as: :${this.fresh("help")} }\nget "h/:topic", **${local}`,
    ];
    const blocks = [
      () =>
        this.block(
          `namespace :${this.fresh("admin")}${this.some(`as: :${this.fresh("staff")}`, 'path: "y"', "shallow: true")}`,
          depth,
          random.pick(["", `root ${TO}`]),
        ),
      () =>
        this.block(
          `scope "/s"${this.some(`as: :${this.fresh("in")}`, `shallow_prefix: :${this.fresh("brief")}`, "only: %i[show new]", "shallow: true", 'module: "m"')}`,
          depth,
        ),
      () => this.block(random.pick(["shallow", "constraints(id: /\\d+/)", "defaults(format: :json)"]), depth),
      () => (this.mayDraw ? this.draw(depth) : this.verb()),
    ];
    return random.pick(depth > 0 ? [...leaves, ...blocks] : leaves)();
  }

  lines(depth: number, count: number) {
    return Array.from({ length: count }, () => this.line(depth)).join("\n");
  }
}

const CONCERNS = `concern(:noted) { resources :notes, only: %i[index show] }
concern(:tagged) { |options| resources :tags, **options }`;

export function generateRoutes(random: Random) {
  const [own, engine] = [new Routes(random, true), new Routes(random, false)];
  const once = [
    `root ${TO}`,
    'direct(:homepage) { "https://example.com" }',
    random.pick([
      'mount Blog::Engine, at: "/blog"',
      'mount Blog::Engine => "/blog", as: :journal',
      'namespace(:inner) { mount Blog::Engine => "/blog" }',
    ]),
    random.pick(['mount Jobs::Web, at: "/jobs"', 'mount Jobs::Web => "/jobs", as: :queue', 'mount Jobs::Web.new, at: "/jobs"']),
  ].filter(() => random.below(3) > 0);
  return {
    "config/routes.rb": `Rails.application.routes.draw do\n${CONCERNS}\n${once.join("\n")}\n${own.lines(3, 4)}\nend\n`,
    "engines/blog/config/routes.rb": `Blog::Engine.routes.draw do\n${CONCERNS}\n${engine.lines(1, 2)}\nend\n`,
    ...own.drawn,
  };
}
