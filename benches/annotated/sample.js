// @fluid
// A spreadsheet. benches/annotated.js makes copies, each with its own number for the 0 in the names.

/*: type Token0 = { "kind"!: "number0", "value0"!: Num } | { "kind"!: "word0", "text0"!: Str } */
/*: type Sum0 = { "kind"!: "sum0", "left0"!: Tree0, "right0"!: Tree0, "sign0"!: Str } */
/*: type Tree0 = Token0 | Sum0 */
/*: type Cells0<A> = { "cell0_" + Str?: A } */

/*: (Str) -> Token0[] */
function tokenize0(source) {
  const tokens /*: Token0[] */ = [];
  for (const piece of source.split(/\s+/)) {
    if (piece === "") continue;
    if (/^[0-9]+$/.test(piece)) {
      tokens.push({ kind: "number0", value0: parseInt(piece, 10) });
    } else {
      tokens.push({ kind: "word0", text0: piece.toLowerCase() });
    }
  }
  return tokens;
}

class Parser0 {
  /*: (Token0[]) -> Parser0 */
  constructor(tokens) {
    this.tokens0 = tokens;
    this.next0 = 0;
  }

  /*: () -> Token0 */
  take0() {
    const token = this.tokens0.at(this.next0++);
    if (token === undefined) throw new Error(`the formula ends at ${this.next0}`);
    return token;
  }

  /*: () -> Tree0 */
  sum0() {
    let tree /*: Tree0 */ = this.take0();
    while (this.next0 < this.tokens0.length) {
      const sign = this.take0();
      if (sign.kind !== "word0") throw new Error("expected a sign");
      tree = { kind: "sum0", left0: tree, right0: this.take0(), sign0: sign.text0 };
    }
    return tree;
  }
}

/*: forall A. (Cells0<A>, Str, A) -> A */
function lookup0(cells, name, fallback) {
  const key = "cell0_" + name;
  return Object.hasOwn(cells, key) ? cells[key] : fallback;
}

class Sheet0 {
  /*: Cells0<Tree0> */ formulas0 = {};
  /*: Map<Str, Num> */ values0 = new Map();
  /*: ((Str, Num) -> Top)[] */ listeners0 = [];

  /*: (Str, Str) -> Sheet0 */
  set0(name, formula) {
    this.formulas0["cell0_" + name] = new Parser0(tokenize0(formula)).sum0();
    this.values0.clear();
    this.listeners0.forEach((listener) => listener(name, this.get0(name)));
    return this;
  }

  /*: (Str) -> Num */
  get0(name) {
    const known = this.values0.get(name);
    if (known !== undefined) return known;
    const zero /*: Tree0 */ = { kind: "number0", value0: 0 };
    const value = this.evaluate0(lookup0(this.formulas0, name, zero));
    this.values0.set(name, value);
    return value;
  }

  /*: (Tree0) -> Num */
  evaluate0(tree) {
    switch (tree.kind) {
      case "number0":
        return tree.value0;
      case "word0":
        return this.get0(tree.text0);
      default: {
        const left = this.evaluate0(tree.left0);
        const right = this.evaluate0(tree.right0);
        return tree.sign0 === "+" ? left + right : left * right;
      }
    }
  }
}

/*: (Sheet0, Str[]) -> Str */
function render0(sheet, names) {
  const width = names.reduce((longest, name) => Math.max(longest, name.length), 0);
  const rows = names.map((name) => ({ name0: name.padEnd(width), value0: sheet.get0(name) }));
  rows.sort((a, b) => b.value0 - a.value0);
  let total = 0;
  for (let at = 0; at < rows.length; at++) total += rows[at].value0;
  return rows.map((row) => `${row.name0} ${row.value0.toFixed(2)}`).join("\n") + `\ntotal ${total}`;
}

const sheet0 = new Sheet0();
sheet0.listeners0.push((name, value) => console.log(`${name} is now ${value}`));
sheet0.set0("price", "12").set0("count", "3").set0("cost", "price * count + 4");
console.log(render0(sheet0, ["price", "count", "cost"]));
