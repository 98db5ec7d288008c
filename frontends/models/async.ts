// Promises and timers. A promise keeps what it settles to in `$value` or `$reason`.

function PromiseModel(this: Value, executor: Value): Value {
  // `this` is the instance where a subclass has called `super`.
  const promise = $either($make("promise"), this);
  executor(
    (value: Value): void => {
      promise.$value = $either($only(value, "not promise"), value.$value);
      promise.$reason = value.$reason;
    },
    (reason: Value): void => {
      promise.$reason = reason;
    },
  );
  return $only(promise, "promise");
}

function listOf(item: Value): Value[] {
  const list: Value[] = [];
  list[$number] = item;
  return list;
}

// It keeps the positions of a tuple of promises.
async function all(promises: Value): Promise<Value[]> {
  const [a, b, c, d, ...more] = promises;
  return [await a, await b, await c, await d, ...listOf(await more[$number])];
}

const timer: Members = {
  ...$each("ref unref refresh close", function (this: Value): Value {
    return this;
  }),
  hasRef: (): boolean => $boolean,
  __proto__: $unknown,
};

function later(callback: Value, _delay: number, ...args: Value[]): Value {
  callback(...args);
  return timer;
}

function soon(callback: Value, ...args: Value[]): Value {
  callback(...args);
  return timer;
}

$builtin("Global", {
  ...$each("setTimeout setInterval", later),
  ...$each("setImmediate queueMicrotask", soon),
  ...$each("clearTimeout clearInterval clearImmediate", (): void => {}),
  Promise: $members(PromiseModel, {
    $isFactory: true,
    resolve: async (value: Value): Promise<Value> => value,
    async reject(reason: Value): Promise<Value> {
      throw reason;
    },
    all,
    get [Symbol.species](): Value {
      return this;
    },
    ...$each("race any", async (promises: Value): Promise<Value> => [...promises][$number]),
    allSettled: async (promises: Value): Promise<Value[]> =>
      listOf({ status: $string, value: await promises[$number], reason: $either(promises[$number].$reason, $thrown) }),
    try: async (callback: Value, ...args: Value[]): Promise<Value> => callback(...args),
    withResolvers(): Value {
      const parts: Value = {};
      parts.promise = new Promise((resolve, reject) => {
        parts.resolve = resolve;
        parts.reject = reject;
      });
      return parts;
    },
    prototype: $builtin("Promise.prototype", {
      constructor: PromiseModel,
      [Symbol.toStringTag]: $string,
      // The rules run this on an object with a `then` of its own, when that is awaited.
      $adopt(): void {
        this.then(
          (value: Value): void => {
            this.$value = $awaited(value);
          },
          (reason: Value): void => {
            this.$reason = reason;
          },
        );
      },
      // oxlint-disable-next-line unicorn/no-thenable
      async then(fulfilled: Value, rejected: Value): Promise<Value> {
        const value = this.$value;
        if ($boolean) throw $unless(rejected, this.$reason);
        return $either(fulfilled(value), rejected($either(this.$reason, $thrown)), $unless(fulfilled, value));
      },
      async catch(rejected: Value): Promise<Value> {
        return $either(this.$value, rejected($either(this.$reason, $thrown)));
      },
      async finally(callback: Value): Promise<Value> {
        callback();
        return this;
      },
    }),
  }),
});
