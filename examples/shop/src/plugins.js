import config from "./config.json" with { type: "json" };

/**
 * @import { Order } from "./order.js"
 * @import { Shop } from "./shop.js"
 */

/** @type {Map<string, (shop: Shop) => void>} */
const registry = new Map();

/**
 * @param {Shop} shop
 * @param {string} name
 */
export function installPlugin(shop, name) {
  const plugin = registry.get(name);
  if (!plugin) throw new Error(`no such plugin: ${name}`);
  plugin(shop);
}

registry.set("bulk-discount", (shop) => {
  shop.on("pricing", (/** @type {Order} */ order) => {
    if (order.lines.some((line) => line.quantity >= 10)) order.discountCents += Math.round(order.totalCents / 10);
  });
});

registry.set("receipts", (shop) => {
  const money = new Intl.NumberFormat("en", { style: "currency", currency: config.currency });
  /** @param {Order} order */
  const print = (order) => {
    console.log(`order ${order.id} ${order.status}: ${money.format(order.totalCents / 100)}, ${order.payment.describe()}`);
  };
  for (const event of ["paid", "shipped", "cancelled"]) shop.on(event, print);
});

registry.set("stock-alerts", (shop) => {
  shop.on("paid", (/** @type {Order} */ order) => {
    for (const { sku } of order.lines) {
      const { stock } = shop.inventory.find(sku);
      if (stock <= config.lowStock) console.log(`low stock: ${stock} of ${sku}`);
    }
  });
});
