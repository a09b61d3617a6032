import { inheritsFrom } from "../../graph/lookup/ancestry";
import { ANY_NAME } from "../../graph/model/values";
import type { Host } from "../../graph/replay/host";
import type { Call, Node } from "../../syntax/nodes";
import { constantPath, literalName, statementsOf } from "../../syntax/reading";
import { patternIn } from "../../syntax/templates";
import type { Engines } from "./engines";
import type { Inflections } from "./inflections";
import type { Given } from "./route-options";
import { namesIn } from "./routes";

interface Named {
  name: string;
  node: Node;
  isSure: boolean;
}

/** By the module of Devise that a model has: the word by which `skip:` names its routes, and those, with `%` for the scope. */
export const DEVISE_ROUTES: Record<string, [word: string, names: string]> = {
  DatabaseAuthenticatable: ["sessions", "new_%_session %_session destroy_%_session"],
  Recoverable: ["passwords", "new_%_password edit_%_password %_password"],
  Registerable: ["registrations", "new_%_registration edit_%_registration cancel_%_registration %_registration"],
  Confirmable: ["confirmations", "new_%_confirmation %_confirmation"],
  Invitable: ["invitations", "new_%_invitation accept_%_invitation remove_%_invitation %_invitation"],
  Lockable: ["unlocks", "new_%_unlock %_unlock"],
};

/** By the word that `skip_controllers` takes. */
const DOORKEEPER_ROUTES: Record<string, string> = {
  authorizations: "native_%_authorization %_authorization",
  tokens: "%_token %_revoke %_introspect",
  applications: "%_applications new_%_application edit_%_application %_application",
  authorized_applications: "%_authorized_applications %_authorized_application",
  token_info: "%_token_info",
};

/** The routes that are named by a mounted application, or by a macro that is not Rails's. */
export class NamedByGems {
  constructor(
    private readonly host: Host,
    private readonly inflections: Inflections,
    private readonly engines: Engines,
  ) {}

  /** Rails names a mounted engine as that names itself, another class after its constant, and an object not at all. */
  mounted(application: Node): { names: string[]; isEngine: boolean; isSure: boolean } {
    const path = constantPath(application);
    if (path === undefined) return { names: [], isEngine: false, isSure: true };
    const { engines } = this;
    const module = this.host.module(path);
    if (module && module.origin !== "unresolved") {
      const names = module.isClass ? [engines.givenNameOf(module) ?? engines.defaultNameOf(path)] : [];
      return { names, isEngine: inheritsFrom(module, "Rails::Engine"), isSure: true };
    }
    const isEngine = path.endsWith("::Engine");
    const paths = isEngine ? [path, path.replace(/::Engine$/, "")] : [path];
    return { names: paths.map((each) => engines.defaultNameOf(each)), isEngine, isSure: !isEngine };
  }

  routesOf(call: Call, given: Given, prefix: string): Named[] {
    if (call.name === "use_doorkeeper") return doorkeeperRoutes(call, given, prefix);
    return given.positional.flatMap((node): Named | Named[] => {
      if (node.kind !== "literal" || call.name === "draw") return [];
      const word = this.inflections.singularize(literalName(given.options.get("singular")) ?? patternIn(node));
      // An unknown macro names its routes after what it is given. Devise's extensions put a word behind it.
      if (call.name !== "devise_for") return { name: ANY_NAME + word + ANY_NAME, node, isSure: false };
      const known = prefix === "" && !given.isOpen && !given.options.has("as") ? this.deviseRoutes(word, given) : [];
      return [...known, `${ANY_NAME}${word}_${ANY_NAME}`].map((name) => ({ name, node, isSure: true }));
    });
  }

  private deviseRoutes(scope: string, { options }: Given): string[] {
    const model = this.host.module(literalName(options.get("class_name")) ?? this.inflections.camelize(scope));
    const [only, skipped] = ["only", "skip"].map((key) =>
      namesIn(options.get(key))?.map((each) => this.inflections.pluralize(each)),
    );
    const isRouted = (word: string): boolean =>
      only?.includes(word) !== false && !skipped?.some((each) => each === word || each === "alls");
    return Object.entries(DEVISE_ROUTES).flatMap(([module, [word, names]]) =>
      model && inheritsFrom(model, `Devise::Models::${module}`) && isRouted(word) ? names.replaceAll("%", scope).split(" ") : [],
    );
  }
}

/** Its block may skip or rename any of them. */
function doorkeeperRoutes(call: Call, { isOpen }: Given, prefix: string): Named[] {
  const statements = call.block?.kind === "block" ? statementsOf(call.block.body) : [];
  const skipped = statements.flatMap((each) =>
    each.kind === "call" && each.name === "skip_controllers" ? each.args.map(literalName) : [],
  );
  const isPlain = !isOpen && prefix === "" && !statements.some((each) => each.kind !== "call" || each.name === "as");
  const names = Object.entries(DOORKEEPER_ROUTES).flatMap(([word, each]) => (skipped.includes(word) ? [] : each.split(" ")));
  return (isPlain ? names : [`${ANY_NAME}%_${ANY_NAME}`]).map((name) => ({
    name: name.replace("%", "oauth"),
    node: call,
    isSure: true,
  }));
}
