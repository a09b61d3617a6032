import { momentOf, traceOf } from "../../server/src/graph/records/traces";
import { forEachDescendant } from "../../server/src/syntax/shapes";

/** All that a graph says of the project's methods, as lines, with times given as far as their order can matter. */
export function dumpOf(analysis) {
  const { graph } = analysis.inference;
  const placeOf = (place) => place && `${place.file.path}@${place.node.start}`;
  const lines = [];
  const modules = new Set();
  for (const [name, owners] of graph.owners) {
    const entries = owners.flatMap((owner) => owner.methods.get(name)).filter(({ stamp }) => stamp.file);
    if (entries.length === 0) continue;
    const modulesHiding = [...new Set(graph.modulesHiding.get(name))].filter(({ origin }) => origin === "source");
    const hidden = graph.hiddenNames.get(name) === "in source";
    lines.push(
      `${name} in ${owners.map(({ label }) => label)}, hidden ${hidden} by ${modulesHiding.map(({ label }) => label).sort()}`,
    );
    entries
      .sort((left, right) => left.stamp.time - right.stamp.time)
      .forEach(({ kind, owner, visibility, body, definedAt, visibilitySetAt, stamp }, rank) => {
        modules.add(owner);
        const links = owner.chain.filter((link) => link.stamp.time < stamp.time).length;
        const facts = [kind, visibility, body.kind, body.def?.start, placeOf(definedAt), placeOf(visibilitySetAt), links];
        lines.push(`${owner.label} ${name} ${rank} ${facts} ${stamp.region?.cause}`);
      });
  }
  for (const module of modules) if (module.macroGaps.length > 0) lines.push(`${module.label} has unknown macros`);
  for (const [file, steps] of graph.steps) for (const { kind, node } of steps) lines.push(`${kind} ${placeOf({ file, node })}`);
  for (const file of graph.loaded) {
    forEachDescendant(file.program, (node) => {
      const { entries, isReplayed } = traceOf(node);
      if (entries.length > 0 || momentOf(node))
        lines.push(`${placeOf({ file, node })} ${node.kind} ${entries.map(({ name }) => name)} ${isReplayed}`);
    });
  }
  return lines.sort();
}
