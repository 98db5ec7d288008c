// @fluid
// classes.js, with one change: a client reaches for the hidden class.

/*: type Solid = { "x"!: Num, "y"!: Num, "z"!: Num } */
/*: type Shape = { "x"!: Num, "y"!: Num, "z"!: Num, "vol"^: () -> Num } */

const Cuboid = {
  /*: (self: Solid) -> Num */
  vol: (self) => self.x * self.y * self.z,
};

/*: (Num, Num, Num) -> Shape */
function cuboid(x, y, z) {
  const self = { __proto__: { vol: () /*: Num */ => self._class_.vol(self) }, _class_: Cuboid, x, y, z };
  return self;
}

const shape = cuboid(2, 5, 10);
const vol = shape._class_.vol;
console.log(vol());
