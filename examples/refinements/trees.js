// @djs
// A recursive structure, in a weak location.
const assert = require("node:assert");

/*: (~tree: {key: Int, left: Ref(~tree), right: Ref(~tree)} > lObjPro) */ "#weak";

var insert = function (tree, key) /*: (Ref(~tree), Int) -> {Ref(~tree) | (not (= v null))} */ {
  if (tree === null) {
    var leaf = { key: key, left: null, right: null };
    /*: leaf ~tree */ "#freeze";
    return leaf;
  }
  assert(typeof tree.key === "number");
  if (key < tree.key) {
    tree.left = insert(tree.left, key);
  } else {
    tree.right = insert(tree.right, key);
  }
  return tree;
};

var size = function (tree) /*: (Ref(~tree)) -> {Int | (>= v 0)} */ {
  return tree ? 1 + size(tree.left) + size(tree.right) : 0;
};

var mirror = function (tree) /*: (Ref(~tree)) -> Top */ {
  if (tree !== null) {
    /*: tree lOpen */ "#thaw";
    var left = tree.left;
    tree.left = tree.right;
    tree.right = left;
    assert(tree.right === left);
    /*: tree (~tree, thwd lOpen) */ "#freeze";
    mirror(tree.left);
    mirror(tree.right);
  }
};

var root /*: Ref(~tree) */ = null;
for (var n /*: Int */ = 0; n < 5; n++) {
  root = insert(root, 3 - n * n);
}
mirror(root);
assert(size(root) >= 0);
assert(root === null || typeof root.key === "number");
