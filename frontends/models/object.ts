// Object, Function, Reflect and Proxy.

const test = (): boolean => $boolean;
const same = (value: Value): Value => value;

function keys(object: Value): string[] {
  const names: string[] = [];
  for (const key in object) names[$number] = key;
  return names;
}

function defineProperty(object: Value, key: Value, given: Value): Value {
  const descriptor = $describeKeyed(object, given);
  object[key] = descriptor.value;
  $getter(object, key, descriptor.get);
  $setter(object, key, descriptor.set);
  return object;
}

function defineProperties(object: Value, descriptors: Value): Value {
  $describe(object, descriptors);
  return object;
}

// An accessor is described by what its getter returns. Reading `$described` tells the rules that it may move.
function getOwnPropertyDescriptor(object: Value, key: Value): Value {
  return $either(undefined, { __proto__: descriptorParts, value: object[key], $of: object.$described });
}
// So `get` and `set` hold no function, which a copy would run. They are in doubt, so calling one is no fault.
const accessor = $either(undefined, $inexact);
const descriptorParts = { ...$each("writable enumerable configurable", $boolean), get: accessor, set: accessor };

function setPrototypeOf(object: Value, prototype: Value): Value {
  $inherit(object, prototype);
  return object;
}

const getPrototypeOf = (object: Value): Value => $either(null, $parent(object));

function ObjectModel(value: Value): Value {
  return value || {};
}

$members(ObjectModel, {
  $isFactory: true,
  prototype: $builtin("Object.prototype", {
    constructor: ObjectModel,
    ...$each("hasOwnProperty isPrototypeOf propertyIsEnumerable", test),
    ...$each("toString toLocaleString", (): string => $string),
    ...$each("__lookupGetter__ __lookupSetter__", (): Value => $unknown),
    valueOf(): Value {
      return this;
    },
    __defineGetter__(key: Value, getter: Value): void {
      $getter(this, key, getter);
    },
    __defineSetter__(key: Value, setter: Value): void {
      $setter(this, key, setter);
    },
  }),
  ...$each("keys getOwnPropertyNames getOwnPropertySymbols", keys),
  ...$each("freeze seal preventExtensions", same),
  ...$each("is isFrozen isSealed isExtensible hasOwn", test),
  defineProperty,
  defineProperties,
  getOwnPropertyDescriptor,
  getPrototypeOf,
  setPrototypeOf,
  assign(target: Value, ...sources: Value[]): Value {
    $copy(target, sources[$number]);
    return target;
  },
  create(prototype: Value, descriptors: Value): Value {
    const object = $make("bare");
    $inherit(object, prototype);
    $describe(object, descriptors);
    return object;
  },
  values(object: Value): Value[] {
    const values: Value[] = [];
    for (const key in object) values[$number] = object[key];
    return values;
  },
  entries(object: Value): Value[] {
    const entries: Value[] = [];
    for (const key in object) entries[$number] = [key, object[key]];
    return entries;
  },
  fromEntries(entries: Value): Value {
    const object: Value = {};
    for (const [key, value] of entries) object[key] = value;
    return object;
  },
  getOwnPropertyDescriptors(object: Value): Value {
    const descriptors: Value = {};
    for (const key in object) descriptors[key] = { __proto__: descriptorParts, value: object[key], $of: object.$described };
    return descriptors;
  },
  groupBy(items: Value, classify: Value): Value {
    const groups = $make("bare");
    for (const item of items) {
      const group: Value[] = [];
      group[$number] = item;
      groups[classify(item, $number)] = group;
    }
    return groups;
  },
});

function FunctionModel(): Value {
  return $unknown;
}

$members(FunctionModel, {
  $isFactory: true,
  // It is itself a function, which does nothing.
  prototype: $either((): void => {}, $builtin("Function.prototype", {
    constructor: FunctionModel,
    name: $string,
    length: $number,
    ...$each("caller arguments", $unknown),
    toString: (): string => $string,
    [Symbol.hasInstance]: test,
    call(self: Value, ...args: Value[]): Value {
      return $call(this, self, ...args);
    },
    apply(self: Value, args: Value): Value {
      return $call(this, self, ...args);
    },
    // A bound function for each number of bound arguments, so that the later ones keep their positions.
    bind(self: Value, a: Value, b: Value, ...more: Value[]): Value {
      const none = (...rest: Value[]): Value => $call(this, self, ...rest);
      const one = (...rest: Value[]): Value => $call(this, self, a, ...rest);
      const two = (...rest: Value[]): Value => $call(this, self, a, b, ...rest);
      const many = (...rest: Value[]): Value => $call(this, self, ...more, a, b, ...rest);
      return [none, none, one, two, many][$count];
    },
    // A proxy with this as its `apply` trap.
    $applied(target: Value, handler: Value): Value {
      return function (this: Value, ...args: Value[]): Value {
        return handler.apply(target, this, args);
      };
    },
    // What `JSON.parse` gives with this as its reviver.
    $revived(): Value {
      const holder: Value = {};
      const value = $call(this, $unknown, $string, $either(holder, $unknown));
      holder[$string] = value;
      return $either(holder, value);
    },
  })),
});

// A proxy is taken for its target, beside an object whose accesses run the traps (rules/js/proxies.dl).
function ProxyModel(target: Value, handler: Value): Value {
  const trapping = $make("bare");
  trapping.$proxied = target;
  trapping.$handler = handler;
  return $either(target, trapping, $only(handler.apply, "function").$applied(target, handler));
}

$builtin("Global", {
  Object: ObjectModel,
  Function: FunctionModel,
  Proxy: $members(ProxyModel, {
    $isFactory: true,
    revocable: (target: Value, handler: Value): Value => ({ proxy: ProxyModel(target, handler), revoke(): void {} }),
  }),
  Reflect: {
    ...$each("has isExtensible preventExtensions", test),
    ownKeys: keys,
    [Symbol.toStringTag]: $string,
    getOwnPropertyDescriptor,
    getPrototypeOf,
    apply: (target: Value, self: Value, args: Value): Value => $call(target, self, ...args),
    get: (object: Value, key: Value): Value => object[key],
    set(object: Value, key: Value, value: Value): boolean {
      object[key] = value;
      return $boolean;
    },
    deleteProperty: (object: Value, key: Value): boolean => delete object[key],
    defineProperty(object: Value, key: Value, descriptor: Value): boolean {
      defineProperty(object, key, descriptor);
      return $boolean;
    },
    setPrototypeOf(object: Value, prototype: Value): boolean {
      $inherit(object, prototype);
      return $boolean;
    },
    construct(Target: Value, args: Value, newTarget: Value): Value {
      const object = new Target(...args);
      $inherit(object, newTarget.prototype);
      return object;
    },
  },
});
