// Programs in which one function is put away, taken out again and called, partly by code that no call is seen to reach.
import { Choices } from "../typed/choices.js";

/**
 * @typedef {(step: (old: string) => string) => string} Stage the code that sets `NEW` to a step from the value `OLD`
 *
 * @typedef {object} Language
 * @property {Record<string, string>} files a project whose first file is its entry, and loads the `module`
 * @property {string} module
 * @property {string} start it defines the function `sought` in its first line, and `v0` as that
 * @property {string} idle a line that defines the function `idle`
 * @property {{ put: string[], get: string[] }[]} holders ways to keep the value `$`, and to get it back from the holder `$`
 * @property {string[]} calls ways to call `$`
 * @property {Stage[]} stages the first is the plainest
 * @property {(text: string) => boolean} runs whether a real run calls `sought`
 */

/**
 * The text of the module. Its last line is a list of `v0` and the last name that the function has before it is called.
 * @param {Language} language
 * @param {number} seed
 */
export function journey(language, seed) {
  const choices = new Choices(seed);
  choices.next();
  const holders = Array.from({ length: choices.pick([0, 1, 1, 1, 1, 2]) }, () => choices.pick(language.holders));
  const ways = [...holders.map(({ put }) => put), ...holders.toReversed().map(({ get }) => get), language.calls];
  const lines = ways.map((way) => choices.pick(way)).map((step, i) => {
    const stage = choices.chance(0.4) ? language.stages[0] : choices.pick(language.stages);
    return stage((old) => step.replaceAll(/\$(?!\{)/g, old)).replaceAll("OLD", `v${i}`).replaceAll("NEW", `v${i + 1}`);
  });
  return [language.start, ...lines, `[v0, v${ways.length - 1}]`].join("\n");
}
