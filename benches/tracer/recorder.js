// Collects what the probes in instrumented code report.

/** @typedef {[string, string]} Pair */

/** Stands for the call or function where there is none to record. */
export const NO_PLACE = -1;

export class Recorder {
  /** @type {{ key: string, isNew: boolean }[]} */
  #places = [];
  /** @type {Map<number, Set<number>>} */
  #calleesByCall = new Map();
  /** @type {Map<unknown, Set<number>>} */
  #parametersByObject = new Map();

  /**
   * Numbers a call, a function or a parameter.
   * @param {string} key FILE:LINE:COLUMN
   * @param {boolean} isNew whether it is a `new` expression
   */
  addPlace(key, isNew = false) {
    return this.#places.push({ key, isNew }) - 1;
  }

  /** The globals that instrumented code calls. The first function entered after `__site` is that call's callee. */
  probes() {
    let pendingCall = NO_PLACE;
    return {
      /** @param {number} call spread as a last argument, so that it runs after the real ones and adds none */
      __site: (call) => {
        pendingCall = call;
        return [];
      },
      /** @param {unknown} value */
      __done: (value) => {
        pendingCall = NO_PLACE;
        return value;
      },
      /**
       * @param {number} fn
       * @param {Function | null | undefined} newTarget
       * @param {unknown[]} parameters alternately a place and its value
       */
      __enter: (fn, newTarget, ...parameters) => {
        if (pendingCall !== NO_PLACE && fn !== NO_PLACE) this.#recordCall(pendingCall, fn, newTarget);
        pendingCall = NO_PLACE;
        for (let i = 0; i < parameters.length; i += 2) {
          const value = parameters[i + 1];
          if (Object(value) === value) addTo(this.#parametersByObject, value, /** @type {number} */ (parameters[i]));
        }
      },
    };
  }

  /**
   * @param {number} call
   * @param {number} fn
   * @param {Function | null | undefined} newTarget
   */
  #recordCall(call, fn, newTarget) {
    // `new Derived()` enters a base constructor first only when Derived's own constructor is implicit.
    const inherited = newTarget && !Function.prototype.toString.call(newTarget).includes(`__enter(${fn},`);
    if (!(inherited && this.#places[call].isNew)) addTo(this.#calleesByCall, call, fn);
  }

  calls() {
    /** @param {number} place */
    const keyOf = (place) => this.#places[place].key;
    return Object.fromEntries([...this.#calleesByCall].map(([call, fns]) => [keyOf(call), [...fns].map(keyOf)]));
  }

  /**
   * Picks up to `count` pairs of each kind. The seed is fixed, so equal runs give equal pairs.
   * @param {number} count
   * @returns {{ same: Pair[], apart: Pair[] }}
   */
  samplePairs(count) {
    let seed = 1;
    /** @param {number[]} list */
    const pick = (list) => list[(seed = (seed * 48271) % 2147483647) % list.length];
    const groups = [...new Map([...this.#parametersByObject.values()].map((group) => [setKey(group), group])).values()];
    const all = union(groups);
    const same = new Map();
    const apart = new Map();
    for (let attempt = 0; attempt < 200 * count && same.size + apart.size < 2 * count; attempt++) {
      const a = pick(all);
      const peers = union(groups.filter((group) => group.has(a)));
      // Two parameters picked at random rarely share an object, so every other pick is among those that do.
      const b = pick(attempt % 2 ? all : peers);
      const pairs = peers.includes(b) ? same : apart;
      if (a !== b && pairs.size < count) pairs.set(setKey([a, b]), [this.#places[a].key, this.#places[b].key]);
    }
    return { same: [...same.values()], apart: [...apart.values()] };
  }
}

/**
 * @template Key
 * @param {Map<Key, Set<number>>} sets
 * @param {Key} key
 * @param {number} place
 */
function addTo(sets, key, place) {
  sets.set(key, (sets.get(key) ?? new Set()).add(place));
}

/** @param {Set<number>[]} sets */
function union(sets) {
  return [...new Set(sets.flatMap((set) => [...set]))];
}

/** @param {Iterable<number>} places */
function setKey(places) {
  return [...places].toSorted((a, b) => a - b).join();
}
