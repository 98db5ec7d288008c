// Map, Set and their weak kinds. The rules keep what is `$put` apart by its key, for `$got`.

const test = (): boolean => $boolean;

function iterate(item: Value): Value {
  const iterator = $make("generator");
  iterator[$number] = item;
  return iterator;
}

function MapModel(this: Value, entries: Value): void {
  for (const [key, value] of entries) {
    this.$keys = key;
    this.$values = this.$unnamed = value;
  }
  this[$number] = [this.$keys, this.$values];
}

function WeakMapModel(this: Value, entries: Value): void {
  for (const [, value] of entries) this.$values = this.$unnamed = value;
}

function SetModel(this: Value, source: Value): void {
  for (const item of source) this[$number] = item;
}

function WeakSetModel(): void {}

function WeakRefModel(this: Value, target: Value): void {
  this.$target = target;
}

function items(this: Value): Value {
  return iterate(this[$number]);
}

function get(this: Value, _key: Value): Value {
  return $either(this.$got, undefined);
}

const keyed: Members = {
  ...$each("has delete", test),
  [Symbol.toStringTag]: $string,
  get,
  set(key: Value, value: Value): Value {
    this.$keys = key;
    this.$values = this.$put = value;
    return this;
  },
  getOrInsert(key: Value, value: Value): Value {
    this.$keys = key;
    this.$values = this.$put = value;
    return this.$got;
  },
  getOrInsertComputed(key: Value, compute: Value): Value {
    this.$keys = key;
    this.$values = this.$put = compute(key);
    return this.$got;
  },
};

const counted: Members = { size: $number, clear(): void {}, [Symbol.toStringTag]: $string };

$builtin("Global", {
  Map: $members(MapModel, {
    [Symbol.species]: $unknown,
    groupBy(source: Value, classify: Value): Value {
      const group = [...source];
      return new Map([[classify(group[$number], $number), group]]);
    },
    prototype: {
      __proto__: $either(keyed, counted),
      constructor: MapModel,
      entries: items,
      [Symbol.iterator]: items,
      keys(): Value {
        return iterate(this.$keys);
      },
      values(): Value {
        return iterate(this.$values);
      },
      forEach(visit: Value, self: Value): void {
        $call(visit, self, this.$values, this.$keys, this);
      },
    } as Members,
  }),
  WeakMap: $members(WeakMapModel, { prototype: { __proto__: keyed, constructor: WeakMapModel } }),
  Set: $members(SetModel, {
    [Symbol.species]: $unknown,
    prototype: {
      __proto__: counted,
      constructor: SetModel,
      ...$each("has delete isSubsetOf isSupersetOf isDisjointFrom", test),
      ...$each("keys values", items),
      ...$each("union intersection difference symmetricDifference", function (this: Value, other: Value): Value {
        return new Set([...this, ...other]);
      }),
      [Symbol.iterator]: items,
      entries(): Value {
        return iterate([this[$number], this[$number]]);
      },
      add(item: Value): Value {
        this[$number] = item;
        return this;
      },
      forEach(visit: Value, self: Value): void {
        const item = this[$number];
        $call(visit, self, item, item, this);
      },
    } as Members,
  }),
  WeakSet: $members(WeakSetModel, {
    prototype: {
      constructor: WeakSetModel,
      [Symbol.toStringTag]: $string,
      ...$each("has delete", test),
      add(): Value {
        return this;
      },
    },
  }),
  WeakRef: $members(WeakRefModel, {
    prototype: {
      constructor: WeakRefModel,
      [Symbol.toStringTag]: $string,
      deref(): Value {
        return $either(this.$target, undefined);
      },
    } as Members,
  }),
});
