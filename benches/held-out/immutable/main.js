const { fromJS, List, Map, Record, Set } = require("immutable");

const Door = Record({ name: "", isOpen: false });
const doors = List(["front", "back"]).map((name) => new Door({ name }));
const house = Map({ doors }).updateIn(["doors", 0], (door) => door.set("isOpen", true));
console.log(house.get("doors").filter((door) => door.isOpen).toJS());
console.log(fromJS({ a: [1, 2] }).mergeDeep({ a: [3] }).toJS(), Set([1, 2]).union([3]).sort().toArray());
