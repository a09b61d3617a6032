import { isAtLeast } from "./built-ins";

/** By the Ruby that no longer lets Bundler find them without a line in the Gemfile: the libraries, each as its gem is called. */
const LEFT_IN: Record<string, string> = {
  "3.0": "rexml rss webrick sdbm",
  "3.1": "matrix prime net-ftp net-imap net-pop net-smtp",
  "3.3": "racc",
  "3.4": "abbrev base64 bigdecimal csv drb getoptlong mutex_m nkf observer resolv-replace rinda syslog",
  "4.0": "benchmark fiddle irb logger ostruct pstore rdoc readline reline",
};

export function librariesLostBetween(before: string, after: string): string[] {
  return Object.entries(LEFT_IN).flatMap(([version, gems]) =>
    isAtLeast(after, version) && !isAtLeast(before, version) ? gems.split(" ") : [],
  );
}

export function isFormerLibrary(gem: string): boolean {
  return Object.values(LEFT_IN).some((gems) => gems.split(" ").includes(gem));
}

/** `net/smtp` is of net-smtp, and `bigdecimal/util` of bigdecimal. */
export function gemOfFeature(feature: string): string {
  return feature.startsWith("net/") ? feature.replace("/", "-") : feature.replace(/\/.*|\.rb$/g, "");
}
