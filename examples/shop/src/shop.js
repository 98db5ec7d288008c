import { EventEmitter } from "node:events";
import { Inventory } from "./inventory.js";
import { Order, OrderError } from "./order.js";

/** Emits `pricing` before an order is charged, and then `paid`, `shipped` or `cancelled`, each with the order. */
export class Shop extends EventEmitter {
  /** @type {Map<number, Order>} */
  #orders = new Map();
  #nextId = 1;

  /** @param {ConstructorParameters<typeof Inventory>[0]} products */
  constructor(products) {
    super();
    this.inventory = new Inventory(products);
  }

  /**
   * @param {Record<string, number>} basket quantities by SKU
   * @param {import("./payments.js").Payment} payment
   */
  async place(basket, payment) {
    const lines = Object.entries(basket).map(([sku, quantity]) => {
      if (!Number.isInteger(quantity) || quantity < 1) throw new OrderError(`bad quantity of ${sku}: ${quantity}`);
      return { sku, quantity, priceCents: this.inventory.find(sku).priceCents };
    });
    this.inventory.reserve(lines);
    const order = new Order(this.#nextId++, lines, payment);
    this.emit("pricing", order);

    if (!(await payment.charge(order.totalCents))) {
      // @ts-expect-error The method is `release`. The misspelling is here for isopath to find.
      this.inventory.relaese(lines);
      throw new OrderError(`${payment.describe()} was declined`);
    }
    order.advance("new", "paid");
    this.#orders.set(order.id, order);
    this.emit("paid", order);
  }

  /** @param {number} id */
  ship(id) {
    const order = this.#find(id);
    order.advance("paid", "shipped");
    this.emit("shipped", order);
  }

  /** @param {number} id */
  cancel(id) {
    const order = this.#find(id);
    order.advance("paid", "cancelled");
    order.payment.refund();
    this.inventory.release(order.lines);
    this.emit("cancelled", order);
  }

  /** @param {number} id */
  #find(id) {
    const order = this.#orders.get(id);
    if (!order) throw new OrderError(`no such order: ${id}`);
    return order;
  }
}
