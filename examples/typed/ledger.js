// @djs
// A double-entry ledger: reads a journal, keeps the accounts, and prints statements and charts.
// The types say more than shapes: an index is in range, no share is negative, and a transfer keeps the sum of two balances.
import assert from "node:assert";

/*: nat = {Int | (>= v 0)} */ "#type";
/*: positive = {Int | (> v 0)} */ "#type";
/*: someInt = {(or (Int v) (= v undefined))} */ "#type";
/*: someStr = {(or (Str v) (= v undefined))} */ "#type";
/*: Ints {Arr(Int) | (packed v)} */ "#define";
/*: Strs {Arr(Str) | (packed v)} */ "#define";
/*: Holding {name: Str, balance: Int, overdraft: nat} */ "#define";

const CENTS = 100;
const BAR_WIDTH = 24;

// Amounts

/** `"12.5"` is 1250 cents. Anything that is no amount gives `undefined`. */
export function parseAmount(text) /*: (Str) -> someInt */ {
  const [whole, fraction = ""] = text.replaceAll(",", "").split(".");
  if (whole === "" || fraction.length > 2) return undefined;
  const cents = Number(`${whole}${fraction.padEnd(2, "0")}`);
  return Number.isInteger(cents) ? cents : undefined;
}

export function formatAmount(cents, unit = "") /*: (Int, someStr) -> Str */ {
  const sign = cents < 0 ? "-" : "";
  return `${sign}${unit}${(Math.abs(cents) / CENTS).toFixed(2)}`;
}

export function clamp(value, low, high) /*: (Int, low:Int, high:{Int | (>= v low)}) -> {Int | (and (>= v low) (<= v high))} */ {
  return Math.min(Math.max(value, low), high);
}

export function sum(...amounts) /*: (...Int) -> Int */ {
  let total = 0;
  for (const amount of amounts) total += amount;
  return total;
}

/** Splits an amount into shares that differ by a cent at most. */
export function split(cents, ways) /*: [; L] (nat, positive) / () -> Ref(L) / (L: {Arr(nat) | (packed v)} > lArrPro) */ {
  const shares = /*: L {Arr(nat) | (packed v)} */ [];
  let left /*: nat */ = cents;
  for (let rest /*: nat */ = ways; rest > 0; rest--) {
    const even = Math.ceil(left / rest);
    const share = Number.isInteger(even) ? clamp(even, 0, left) : 0;
    shares.push(share);
    left -= share;
  }
  return shares;
}

// Accounts

export class Account {
  constructor(name, overdraft = 0)
    /*: (this:Ref, name:Str, {(or (nat v) (= v undefined))}) / (this: Empty > this.pro) -> Ref(this)
        / (this: {name: Str, balance: {(= v 0)}, overdraft: nat, _: Bot} > this.pro) */ {
    this.name = name;
    this.balance = 0;
    this.overdraft = overdraft;
  }

  describe() /*: (this:Ref) / (this: Holding > this.pro) -> Str / same */ {
    const { name, balance } = this;
    return `${name.padEnd(12)}${formatAmount(balance).padStart(10)}`;
  }

  deposit(cents)
    /*: (this:Ref, cents:nat) / (this: old:Holding > this.pro) -> Top
        / (this: {(= v (upd old "balance" (+ (sel old "balance") cents)))} > this.pro) */ {
    this.balance += cents;
  }
}

/** Moves the amount if the payer can afford it. Either way, the two have together what they had. */
export function transfer(from, to, cents)
  /*: (from:Ref, to:Ref, nat) / (from: a:Holding > from.pro, to: b:Holding > to.pro) -> Bool
      / (from: c:{Holding | (eqmod v a {"balance"})} > from.pro,
         to: {Holding | (and (eqmod v b {"balance"})
                             (= (+ (sel c "balance") (sel v "balance")) (+ (sel a "balance") (sel b "balance"))))} > to.pro) */ {
  if (from.balance + from.overdraft < cents) return false;
  from.balance -= cents;
  to.balance += cents;
  return true;
}

// The journal: one line for each payment, as `day payee amount`.

export function fields(line) /*: [; L] (Str) / () -> Ref(L) / (L: Strs > lArrPro) */ {
  const [code] = line.split("#");
  const found = /*: L Strs */ [];
  for (const word of code.trim().split(" ")) {
    if (word !== "") found.push(word);
  }
  return found;
}

/** Adds each payment to the lists and to its payee's total. Returns how many lines were wrong. */
export function readJournal(text, days, amounts, totals)
  /*: (Str, days:Ref, amounts:Ref, totals:Ref)
      / (days: Ints [sameType] > lArrPro, amounts: Ints [sameType] > lArrPro, totals: Map[Str, Int] > lMapPro)
      -> nat / sameType */ {
  let faults /*: nat */ = 0;
  for (const [index, line] of text.split("\n").entries()) {
    const words = fields(line);
    if (words.length === 0) continue;
    const [day = "", payee = "", amount] = words;
    const [date, cents] = [Number(day), parseAmount(amount?.replace("$", "") ?? "")];
    if (Number.isInteger(date) && cents !== undefined && cents >= 0) {
      days.push(date);
      amounts.push(cents);
      totals.set(payee, (totals.get(payee) ?? 0) + cents);
    } else {
      console.warn(`line ${index + 1}: expected a day, a name and an amount`);
      faults++;
    }
  }
  return faults;
}

// Series

/** The first index whose value is at least the wanted one, or the length. */
export function lowerBound(sorted, wanted)
  /*: (sorted:Ref, Int) / (sorted: all:Ints > lArrPro) -> {nat | (<= v (len all))} / same */ {
  let low /*: {nat | (<= v (len all))} */ = 0;
  let high /*: {nat | (<= v (len all))} */ = sorted.length;
  while (low < high) {
    const middle = clamp((low + high) >> 1, low, high - 1);
    if (sorted[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function median(values) /*: (values:Ref) / (values: {Ints | (> (len v) 0)} > lArrPro) -> Int / same */ {
  const sorted = values.toSorted((one, other) => one - other);
  return sorted[clamp(sorted.length >> 1, 0, sorted.length - 1)];
}

export function runningTotals(values) /*: [; L] (values:Ref) / (values: Ints > lArrPro) -> Ref(L) / (values: same, L: Ints > lArrPro) */ {
  const totals = /*: L Ints */ [];
  let total = 0;
  for (const value of values) {
    total += value;
    totals.push(total);
  }
  return totals;
}

/** The most that was spent in so many payments in a row. */
export function worstStretch(values, width) /*: (values:Ref, positive) / (values: Ints > lArrPro) -> Int / same */ {
  let window = 0;
  let worst = 0;
  for (let end /*: nat */ = 0; end < values.length; end++) {
    window += values[end];
    if (end >= width) window -= values[end - width];
    worst = Math.max(worst, window);
  }
  return worst;
}

export function bar(value, most) /*: (Int, Int) -> Str */ {
  const cells = Math.round((BAR_WIDTH * value) / Math.max(most, 1));
  return "#".repeat(Number.isInteger(cells) ? clamp(cells, 0, BAR_WIDTH) : 0);
}

export function chart(totals) /*: (totals:Ref) / (totals: Map[Str, Int] > lMapPro) -> Str / same */ {
  let most = 0;
  for (const cents of totals.values()) most = Math.max(most, cents);
  const lines = /*: Strs */ [];
  for (const [name, cents] of totals) {
    lines.push(`${name.padEnd(12)}${formatAmount(cents, "$").padStart(10)} ${bar(cents, most)}`);
  }
  return lines.join("\n");
}

// A month of one household.

const JOURNAL = `
1 landlord 850
3 grocer $62.40   # the big shop
9 grocer 18.15
12 railway 1,20.5
15 grocer lots
22 grocer 44
`;

const days = /*: Ints */ [];
const amounts = /*: Ints */ [];
const byPayee = new /*: Map[Str, Int] */ Map();
const faults = readJournal(JOURNAL, days, amounts, byPayee);

console.log(chart(byPayee));
console.log(`${faults} wrong, ${lowerBound(days, 10)} before the tenth, ${formatAmount(sum(...amounts))} in all`);
if (amounts.length > 0) {
  console.log(`median ${formatAmount(median(amounts))}, worst pair ${formatAmount(worstStretch(amounts, 2))}`);
}
console.log(runningTotals(amounts).map((cents) => formatAmount(cents)).join(" "));

const checking = new Account("checking", 50 * CENTS);
const savings = new Account("savings");
checking.deposit(1000 * CENTS);

const [first = 0] = split(1000 * CENTS, 3);
transfer(checking, savings, first);
assert(checking.balance + savings.balance === 1000 * CENTS);
console.log(`${checking.describe()}\n${savings.describe()}`);
