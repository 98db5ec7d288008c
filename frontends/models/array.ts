// Array, and the iterators that built-ins and generators return.

const test = (): boolean => $boolean;
const count = (): number => $number;

function listOf(item: Value): Value[] {
  const list: Value[] = [];
  list[$number] = item;
  return list;
}

function copy(this: Value): Value[] {
  const list: Value[] = [];
  list[$number] = this[$number];
  return list;
}

function take(this: Value): Value {
  return $either(this[$number], undefined);
}

function add(this: Value, item: Value, ...more: Value[]): number {
  this[$number] = item;
  this[$number] = more[$number];
  return $number;
}

function shuffle(this: Value): Value {
  this[$number] = this[$number];
  return this;
}

function values(this: Value): Value {
  const iterator = $make("generator");
  iterator[$number] = this[$number];
  return iterator;
}

// These serve arrays and iterators alike, except that an iterator's results are not arrays.
const visitors: Members = {
  forEach(visit: Value, self: Value): void {
    $call(visit, self, this[$number], $number, this);
  },
  ...$each("some every", function (this: Value, visit: Value, self: Value): boolean {
    $call(visit, self, this[$number], $number, this);
    return $boolean;
  }),
  ...$each("findIndex findLastIndex", function (this: Value, visit: Value, self: Value): number {
    $call(visit, self, this[$number], $number, this);
    return $number;
  }),
  ...$each("find findLast", function (this: Value, visit: Value, self: Value): Value {
    const item = this[$number];
    $call(visit, self, item, $number, this);
    return $either(item, undefined);
  }),
  ...$each("reduce reduceRight", function (this: Value, combine: Value, initial: Value): Value {
    const item = this[$number];
    let total = $either(initial, $unless(initial, item));
    while ($boolean) total = combine(total, item, $number, this);
    return total;
  }),
};

function ArrayModel(this: Value, ...items: Value[]): Value[] {
  const list: Value[] = [];
  // `this` is the instance where a subclass has called `super`.
  $either(list, $only(this, "bare"))[$number] = items[$number];
  return list;
}

function from(source: Value, convert: Value, self: Value): Value[] {
  const list: Value[] = [];
  for (const item of source) list[$number] = $either($unless(convert, item), $call(convert, self, item, $number));
  return list;
}

const arrayPrototype = $builtin("Array.prototype", {
  __proto__: visitors,
  constructor: ArrayModel,
  length: $number,
  // What a regular expression's match has.
  index: $number,
  input: $string,
  ...$each("groups indices", $inexact),
  ...$each("indexOf lastIndexOf", count),
  includes: test,
  ...$each("join toString toLocaleString", (): string => $string),
  ...$each("slice toReversed", copy),
  ...$each("pop at", take),
  ...$each("reverse copyWithin", shuffle),
  push: add,
  values,
  [Symbol.iterator]: values,
  [Symbol.unscopables]: $unknown,
  keys: (): Value => $call(values, listOf($number)),
  entries(): Value {
    const iterator = $make("generator");
    iterator[$number] = [$number, this[$number]];
    return iterator;
  },
  shift(): Value {
    this[$number] = this[$number];
    return $either(this[$number], undefined);
  },
  unshift(...items: Value[]): number {
    this[$number] = $either(this[$number], items[$number]);
    return $number;
  },
  fill(item: Value): Value {
    this[$number] = item;
    return this;
  },
  splice(_start: number, _removed: number, ...items: Value[]): Value[] {
    const removed = this[$number];
    this[$number] = $either(removed, items[$number]);
    return listOf(removed);
  },
  toSpliced(_start: number, _removed: number, ...items: Value[]): Value[] {
    return listOf($either(this[$number], items[$number]));
  },
  with(_index: number, item: Value): Value[] {
    return listOf($either(this[$number], item));
  },
  concat(...parts: Value[]): Value[] {
    const list: Value[] = [];
    const part = parts[$number];
    list[$number] = $either(this[$number], $only(part, "not array"), $only(part, "array entry")[$number]);
    return list;
  },
  flat(): Value[] {
    let item = this[$number];
    while ($boolean) item = $only(item, "array entry")[$number];
    return listOf(item);
  },
  sort(compare: Value): Value {
    const item = this[$number];
    compare(item, item);
    this[$number] = item;
    return this;
  },
  toSorted(compare: Value): Value[] {
    const item = this[$number];
    compare(item, item);
    return listOf(item);
  },
  filter(keep: Value, self: Value): Value[] {
    const list: Value[] = [];
    const item = this[$number];
    $call(keep, self, item, $number, this);
    list[$number] = item;
    return list;
  },
  map(convert: Value, self: Value): Value[] {
    const list: Value[] = [];
    list[$number] = $call(convert, self, this[$number], $number, this);
    return list;
  },
  flatMap(convert: Value, self: Value): Value[] {
    const part = $call(convert, self, this[$number], $number, this);
    return listOf($either($only(part, "not array"), $only(part, "array entry")[$number]));
  },
});

function itself(this: Value): Value {
  return this;
}

function step(this: Value, sent: Value): Value {
  this.$sent = sent;
  return { value: $either(this[$number], this.$result), done: $boolean };
}

function finish(this: Value, value: Value): Value {
  return { value: $either(value, this[$number]), done: $boolean };
}

function fail(this: Value, error: Value): Value {
  if ($boolean) throw error;
  return { value: $either(this[$number], this.$result), done: $boolean };
}

const iteratorPrototype = $builtin("Generator.prototype", {
  __proto__: visitors,
  next: step,
  return: finish,
  throw: fail,
  [Symbol.iterator]: itself,
  [Symbol.dispose](): void {},
  [Symbol.toStringTag]: $string,
  ...$each("take drop", itself),
  toArray: copy,
  filter(keep: Value): Value {
    keep(this[$number], $number);
    return this;
  },
  map(convert: Value): Value {
    return $call(values, listOf(convert(this[$number], $number)));
  },
  flatMap(convert: Value): Value {
    return $call(values, [...convert(this[$number], $number)]);
  },
});

$builtin("AsyncGenerator.prototype", {
  [Symbol.asyncIterator]: itself,
  async [Symbol.asyncDispose](): Promise<void> {},
  [Symbol.toStringTag]: $string,
  ...$each("next return throw", async function (this: Value, sent: Value): Promise<Value> {
    return $call(step, this, sent);
  }),
});

$builtin("Global", {
  Array: $members(ArrayModel, {
    $isFactory: true,
    prototype: arrayPrototype,
    isArray: test,
    of: (...items: Value[]): Value[] => items,
    from,
    async fromAsync(source: Value, convert: Value, self: Value): Promise<Value[]> {
      const item = $awaited([...source][$number]);
      return listOf($either($unless(convert, item), $awaited($call(convert, self, item, $number))));
    },
    get [Symbol.species](): Value {
      return this;
    },
  }),
  Iterator: $members(function (): void {}, {
    prototype: iteratorPrototype,
    from: (source: Value): Value => $call(values, [...source]),
    concat: (...sources: Value[]): Value => $call(values, [...sources[$number]]),
    ...$each("zip zipKeyed", (): Value => $unknown),
  }),
});
