import config from "./config.json" with { type: "json" };
import { OrderError } from "./order.js";
import { CardPayment, Payment } from "./payments.js";
import { installPlugin } from "./plugins.js";
import { Shop } from "./shop.js";

/** @typedef {{ type: "place" | "ship" | "cancel", id?: number, basket?: Record<string, number>, card?: string }} Request */

const shop = new Shop(config.products);
for (const name of config.plugins) installPlugin(shop, name);

/** @type {Record<Request["type"], (request: Request) => void | Promise<void>>} */
const handlers = {
  place: ({ basket = {}, card }) => shop.place(basket, card ? new CardPayment(card) : new Payment()),
  ship: ({ id = 0 }) => shop.ship(id),
  cancel: ({ id = 0 }) => shop.cancel(id),
};

/** @param {Request} request */
async function handle(request) {
  try {
    await handlers[request.type](request);
  } catch (error) {
    if (!(error instanceof OrderError)) throw error;
    console.log(`refused: ${error.message}`);
  }
}

await handle({ type: "place", basket: { tea: 12, mug: 4 }, card: "4242" });
await handle({ type: "place", basket: { kettle: 1 } });
await handle({ type: "place", basket: { mug: 3 } });
await handle({ type: "ship", id: 1 });
await handle({ type: "cancel", id: 2 });
await handle({ type: "cancel", id: 1 });
