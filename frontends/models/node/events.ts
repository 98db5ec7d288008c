// node:events. Each call of `on` files its listener in a table of its own, under the event's name.

function EventEmitter(): void {}

function itself(this: Value): Value {
  return this;
}

function listeners(this: Value, event: Value): Value[] {
  const list: Value[] = [];
  list[$number] = this.$listeners[event];
  return list;
}

export = $members(EventEmitter, {
  __proto__: $unknown,
  EventEmitter,
  listenerCount: (): number => $number,
  prototype: {
    constructor: EventEmitter,
    ...$each("_events _eventsCount _maxListeners", $unknown),
    ...$each("on once addListener prependListener prependOnceListener", function (this: Value, event: Value, listener: Value): Value {
      // Widening keeps room for objects with methods.
      const table: Members = { __proto__: null, $keep(): void {} };
      table[event] = listener;
      this.$listeners = table;
      return this;
    }),
    ...$each("off removeListener removeAllListeners setMaxListeners", itself),
    ...$each("listenerCount getMaxListeners", (): number => $number),
    ...$each("listeners rawListeners", listeners),
    eventNames: (): Value => $unknown,
    emit(event: Value, ...args: Value[]): boolean {
      $call(this.$listeners[event], this, ...args);
      return $boolean;
    },
  } as Members,
});
