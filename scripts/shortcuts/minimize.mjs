import { movesOn } from "./tables.mjs";

/** Makes one state of all that behave alike, by refining a partition. They keep the order of their first members. */
export function minimized(states) {
  const gotosOf = ({ gotos }) => [...gotos].sort(([left], [right]) => left - right);
  const targets = states.map((state) => [
    ...state.actions.filter(movesOn).map(({ target }) => target),
    ...gotosOf(state).map(([, target]) => target),
  ]);
  const spelled = (action) =>
    action ? `${action.type} ${action.isReusable} ${action.isExtra ?? [action.children, action.symbol, action.production]}` : "";
  let classes = numbered(
    states.map((state) => `${state.lexMode}|${state.actions.map(spelled)}|${gotosOf(state).map(([symbol]) => symbol)}`),
  );
  for (let count = 0; count < new Set(classes).size; ) {
    count = new Set(classes).size;
    classes = numbered(targets.map((each, state) => `${classes[state]}|${each.map((target) => classes[target])}`));
  }

  const kept = [];
  for (const [state, { lexMode, actions, gotos }] of states.entries()) {
    kept[classes[state]] ??= {
      lexMode,
      actions: actions.map((action) => (movesOn(action) ? { ...action, target: classes[action.target] } : action)),
      gotos: new Map([...gotos].map(([symbol, target]) => [symbol, classes[target]])),
    };
  }
  return kept;
}

/** Equal keys get equal numbers. */
function numbered(keys) {
  const numbers = new Map();
  return keys.map((key) => numbers.get(key) ?? numbers.set(key, numbers.size).size - 1);
}
