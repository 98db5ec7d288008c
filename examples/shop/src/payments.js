import config from "./config.json" with { type: "json" };

/** Paid on delivery, so any amount is accepted. */
export class Payment {
  chargedCents = 0;

  /**
   * @param {number} cents
   * @returns {Promise<boolean>} whether the charge was accepted
   */
  async charge(cents) {
    this.chargedCents += cents;
    return true;
  }

  refund() {
    this.chargedCents = 0;
  }

  describe() {
    return "cash on delivery";
  }
}

export class CardPayment extends Payment {
  /** @param {string} lastDigits */
  constructor(lastDigits) {
    super();
    this.lastDigits = lastDigits;
  }

  /** @param {number} cents */
  async charge(cents) {
    return this.chargedCents + cents <= config.cardLimitCents && super.charge(cents);
  }

  describe() {
    return `card ending in ${this.lastDigits}`;
  }
}
