const { autorun, makeAutoObservable, observable, reaction, runInAction, toJS } = require("mobx");

class Cart {
  items = [];
  constructor() {
    makeAutoObservable(this);
  }
  get total() {
    return this.items.reduce((sum, item) => sum + item.price, 0);
  }
  add(item) {
    this.items.push(item);
  }
}
const [cart, stock] = [new Cart(), observable.map({ pen: 3 })];
const stop = autorun(() => console.log(cart.total));
reaction(() => stock.get("pen"), (count) => console.log(count));
cart.add({ price: 2 });
runInAction(() => stock.set("pen", 2));
stop();
console.log(toJS(cart.items));
