// Libraries that most runs do not need. The build leaves each in a file of its own, so that only its use loads it.

export function loadIconv(): typeof import("iconv-lite") {
  return require("iconv-lite");
}

export function loadYaml(): typeof import("yaml") {
  return require("yaml");
}

export function loadStringWidth(): typeof import("string-width").default {
  return require("string-width").default;
}
