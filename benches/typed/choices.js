// Seeded choices, for generating programs.

export class Choices {
  /** @param {number} seed */
  constructor(seed) {
    this.state = Math.imul(seed + 1, 0x9e3779b1) || 1;
    this.names = 0;
  }

  /** A number from 0 up to 1, by xorshift. */
  next() {
    this.state ^= this.state << 13;
    this.state ^= this.state >>> 17;
    this.state ^= this.state << 5;
    return (this.state >>> 0) / 2 ** 32;
  }

  /** @param {number} probability */
  chance(probability) {
    return this.next() < probability;
  }

  /**
   * @template T
   * @param {readonly T[]} options
   */
  pick(options) {
    return options[Math.floor(this.next() * options.length)];
  }

  /**
   * Runs one of the functions.
   * @param {...() => string} options
   */
  any(...options) {
    return this.pick(options)();
  }

  /**
   * Mostly the first, which is right, and now and then one of the others, which may not be.
   * @param {string} right
   * @param {...string} risky
   */
  mostly(right, ...risky) {
    return this.chance(0.3) ? this.pick(risky) : right;
  }

  /** @param {string} stem */
  name(stem) {
    return `${stem}${this.names++}`;
  }
}
