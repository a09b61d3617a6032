import { movesOn, REDUCE, SHIFT } from "./tables.mjs";

/** Tree-sitter fixes the first two. In the third, every token is an error. */
const [ERROR_STATE, START_STATE, DEAD_END] = [0, 1, 2];

/**
 * Skips the reductions that only wrap one node in a hidden one. A state is merged with those to which such reductions
 * would lead, each for its own lookaheads. Where they lead depends on the state below, so one state becomes many.
 */
export function mergedStatesOf({ states, aliased, extras, isHidden }) {
  const onlyWraps = (action) => action?.type === REDUCE && action.children === 1 && !action.production && isHidden(action.symbol);
  const staysOnStack = (action) => movesOn(action) || (action.type === REDUCE && action.children === 0);
  const clash = (left, right) =>
    left !== right && [...states[left].gotos.keys()].some((symbol) => !extras.has(symbol) && states[right].gotos.has(symbol));

  /** What `entered` does in the end with each token, if it was entered from `below`, and in which old state. */
  function planOf(below, entered) {
    const members = new Set([entered]);
    return states[entered].actions.map((first, token) => {
      let [action, owner, wrapping] = [first, entered, undefined];
      while (onlyWraps(action) && states[below].gotos.has(action.symbol)) {
        [wrapping, owner] = [action, states[below].gotos.get(action.symbol)];
        action = states[owner].actions[token];
      }
      // The token stays valid, or a keyword would be read as a name.
      if (!action) return first && { type: SHIFT, isReusable: 0, target: DEAD_END, isExtra: 0 };
      // A node that its parent may rename must be there. Of a longer chain it is the only one that must.
      const isKept =
        wrapping &&
        (action.isExtra ||
          aliased.has(wrapping.symbol) ||
          (staysOnStack(action) && [...members].some((member) => clash(member, owner))));
      const taken = { ...(isKept ? wrapping : action), isReusable: first.isReusable };
      if (!staysOnStack(taken)) return taken;
      members.add(owner);
      return { ...taken, owner };
    });
  }

  // A plan depends on the state below only through where the symbols of its chains lead from there.
  const wrappers = states.map(({ actions }) => [...new Set(actions.filter(onlyWraps).map(({ symbol }) => symbol))]);
  function edgeKeyOf(below, entered) {
    const passed = new Set([entered]);
    let key = `${entered}`;
    for (const state of passed) {
      for (const symbol of wrappers[state]) {
        const next = states[below].gotos.get(symbol);
        passed.add(next ?? entered);
        key += ` ${next}`;
      }
    }
    return key;
  }

  const merged = [];
  const numbers = new Map();
  const add = (entered, plan) => merged.push({ plan, lexMode: states[entered].lexMode, gotos: new Map() }) - 1;
  function numberOf(below, entered) {
    const key = edgeKeyOf(below, entered);
    if (!numbers.has(key)) numbers.set(key, add(entered, planOf(below, entered)));
    return numbers.get(key);
  }

  for (const state of [ERROR_STATE, START_STATE]) add(state, planOf(ERROR_STATE, state));
  add(START_STATE, []);
  // A symbol that is never made any more needs no gotos, nor the states behind them.
  const reduced = new Set();
  for (let known = -1; known < reduced.size; ) {
    known = reduced.size;
    for (const [number, state] of merged.entries()) {
      state.actions ??= state.plan.map((action) => {
        if (action?.type === REDUCE) reduced.add(action.symbol);
        return action?.type === SHIFT && action.owner !== undefined
          ? { ...action, target: numberOf(action.owner, action.target) }
          : action;
      });
      for (const owner of new Set(state.plan.flatMap((action) => action?.owner ?? [])))
        for (const [symbol, target] of states[owner].gotos)
          if (reduced.has(symbol) && !state.gotos.has(symbol))
            state.gotos.set(symbol, extras.has(symbol) && target === owner ? number : numberOf(owner, target));
    }
  }
  return merged;
}
