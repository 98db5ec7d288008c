import { OrderError } from "./order.js";

/** @import { Line } from "./order.js" */

export class Inventory {
  #products;

  /** @param {{ sku: string, priceCents: number, stock: number }[]} products */
  constructor(products) {
    this.#products = new Map(products.map((product) => [product.sku, { ...product }]));
  }

  /** @param {string} sku */
  find(sku) {
    const product = this.#products.get(sku);
    if (!product) throw new OrderError(`no such product: ${sku}`);
    return product;
  }

  /**
   * Takes all the lines out of stock, or none of them.
   * @param {Line[]} lines
   */
  reserve(lines) {
    const short = lines.find((line) => this.find(line.sku).stock < line.quantity);
    if (short) throw new OrderError(`not enough ${short.sku} in stock`);
    for (const line of lines) this.find(line.sku).stock -= line.quantity;
  }

  /** @param {Line[]} lines */
  release(lines) {
    for (const line of lines) this.find(line.sku).stock += line.quantity;
  }
}
