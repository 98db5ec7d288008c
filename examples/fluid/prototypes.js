// @fluid
// Example 1 of the paper: a method is inherited over two prototypes.

/*: type Point = { "x"!: Num, "y"!: Num } */
/*: type Solid = { "x"!: Num, "y"!: Num, "z"!: Num, "area"^: (this: Point) -> Num } */

const Rect = {
  /*: (this: Point) -> Num */
  area() {
    return this.x * this.y;
  },
};

const Cuboid = {
  __proto__: Rect,
  /*: (this: Solid) -> Num */
  vol() {
    return this.area() * this.z;
  },
};

const shape = { __proto__: Cuboid, x: 2, y: 5, z: 10 };
console.log(shape.vol());
