// node:util.

const text = (): string => $string;
const test = (): boolean => $boolean;

function promisify(original: Value): Value {
  function wrapper(this: Value, ...args: Value[]): Value {
    const promise = $make("promise");
    // The rules give `$callbackForm` to a function that has no custom form: it is the function itself.
    $call(original.$callbackForm, this, ...args, (error: Value, value: Value): void => {
      promise.$value = value;
      promise.$reason = error;
    });
    return promise;
  }
  return $either(wrapper, $only(original[Symbol.for("nodejs.util.promisify.custom")], "function"));
}

export = {
  __proto__: $unknown,
  ...$each("format formatWithOptions stripVTControlCharacters styleText", text),
  ...$each(
    `isArray isBoolean isBuffer isDate isDeepStrictEqual isError isFunction isNull isNullOrUndefined isNumber isObject
     isPrimitive isRegExp isString isSymbol isUndefined`,
    test,
  ),
  types: {
    __proto__: $unknown,
    ...$each("isAsyncFunction isDate isGeneratorFunction isMap isNativeError isPromise isProxy isRegExp isSet isTypedArray", test),
  },
  inspect: $members((): string => $string, { __proto__: $unknown, custom: Symbol.for("nodejs.util.inspect.custom") }),
  promisify: $members(promisify, { custom: Symbol.for("nodejs.util.promisify.custom") }),
  callbackify: (original: Value): Value =>
    function (this: Value, ...args: Value[]): void {
      $only(args[$number], "function")($thrown, $awaited($call(original, this, ...args)));
    },
  deprecate: (original: Value): Value => original,
  debuglog: (): Value => $members((): void => {}, { enabled: $boolean }),
  inherits(child: Value, parent: Value): void {
    child.super_ = parent;
    $inherit(child.prototype, parent.prototype);
  },
  _extend(target: Value, source: Value): Value {
    $copy(target, source);
    return target;
  },
};
