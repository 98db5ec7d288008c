/** @typedef {{ sku: string, quantity: number, priceCents: number }} Line */

/** A request that the shop turns down, as opposed to a fault in the shop. */
export class OrderError extends Error {}

export class Order {
  /** @type {"new" | "paid" | "shipped" | "cancelled"} */
  status = "new";
  discountCents = 0;

  /**
   * @param {number} id
   * @param {Line[]} lines
   * @param {import("./payments.js").Payment} payment
   */
  constructor(id, lines, payment) {
    this.id = id;
    this.lines = lines;
    this.payment = payment;
  }

  get totalCents() {
    return this.lines.reduce((sum, line) => sum + line.quantity * line.priceCents, 0) - this.discountCents;
  }

  /**
   * @param {Order["status"]} from
   * @param {Order["status"]} to
   */
  advance(from, to) {
    if (this.status !== from) throw new OrderError(`order ${this.id} is ${this.status}, so it cannot be ${to}`);
    this.status = to;
  }
}
