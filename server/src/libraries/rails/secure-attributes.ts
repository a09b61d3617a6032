import { isAtLeast } from "../../graph/built-ins/built-ins";
import type { RubyModule } from "../../graph/model/modules";
import { FALSE, option, patternsOf } from "../../graph/model/values";
import type { Invocation } from "../../graph/replay/frame";
import type { Host } from "../../graph/replay/host";
import { generate } from "../library";
import { includeNewModule } from "./models";

export function defineSecurePassword(host: Host, call: Invocation, model: RubyModule, railsVersion: string): void {
  const [name = "password"] = patternsOf(call.args);
  const define = (owner: RubyModule, names: string): void => {
    for (const each of names.split(" ")) generate(host, call, owner, each.replace("%", name), name);
  };
  const module = includeNewModule(host, call, model);
  define(module, "% %= %_confirmation %_confirmation= %_challenge %_challenge= authenticate_% %_salt");
  if (name === "password") define(module, "authenticate");
  if (!isAtLeast(railsVersion, "8.0") || option(call.args, "reset_token") === FALSE) return;
  define(module, "%_reset_token");
  define(host.graph.singletonOf(model), "find_by_%_reset_token find_by_%_reset_token!");
  if (isAtLeast(railsVersion, "8.1")) define(model, "%_reset_token_expires_in");
}

export function defineSecureToken(host: Host, call: Invocation, model: RubyModule): void {
  const [name = "token"] = patternsOf(call.args);
  generate(host, call, model, `regenerate_${name}`, name);
}
