// Errors, regular expressions, dates, Math and JSON.

const text = (): string => $string;
const count = (): number => $number;
const test = (): boolean => $boolean;

function ErrorModel(this: Value, _message: string, options: Value): Value {
  // `this` is the instance where a subclass has called `super`.
  $only($either(error, this), "objects").cause = options.cause;
  return error;
}

// Hosts and libraries add members to errors at will.
const errorPrototype: Members = {
  __proto__: $unknown,
  constructor: ErrorModel,
  ...$each("name message", $string),
  // It is in doubt, since `prepareStackTrace` may make it anything.
  stack: $either($string, $inexact),
  toString: text,
};

// All plain errors are one object. Apart, they would fill every `catch` and every callback's first parameter.
const error: Value = { __proto__: errorPrototype };

$members(ErrorModel, {
  $isFactory: true,
  prototype: errorPrototype,
  captureStackTrace(target: Value): void {
    // `prepareStackTrace` may make it anything.
    target.stack = $either($string, $inexact);
  },
  isError: test,
  stackTraceLimit: $number,
  prepareStackTrace: $unknown,
});

function RegExpModel(): Value {
  return $make("regexp");
}

$members(RegExpModel, {
  __proto__: $unknown,
  $isFactory: true,
  prototype: $builtin("RegExp.prototype", {
    constructor: RegExpModel,
    ...$each("source flags", $string),
    ...$each("dotAll global hasIndices ignoreCase multiline sticky unicode unicodeSets", $boolean),
    lastIndex: $number,
    test,
    toString: text,
    compile: RegExpModel,
    exec(): Value {
      const match: string[] = [];
      match[$number] = $string;
      return $either(match, null);
    },
    [Symbol.match]: (): Value => $unknown,
    [Symbol.matchAll]: (): Value => $unknown,
    [Symbol.replace]: text,
    [Symbol.search]: count,
    [Symbol.split]: (): Value => $unknown,
  }),
});

function DateModel(): string {
  return $string;
}

$members(DateModel, {
  ...$each("now parse UTC", count),
  prototype: {
    constructor: DateModel,
    toTemporalInstant: (): Value => $unknown,
    ...$each(
      `getDate getDay getFullYear getHours getMilliseconds getMinutes getMonth getSeconds getTime getTimezoneOffset
       getUTCDate getUTCDay getUTCFullYear getUTCHours getUTCMilliseconds getUTCMinutes getUTCMonth getUTCSeconds getYear
       setDate setFullYear setHours setMilliseconds setMinutes setMonth setSeconds setTime setUTCDate setUTCFullYear
       setUTCHours setUTCMilliseconds setUTCMinutes setUTCMonth setUTCSeconds setYear valueOf`,
      count,
    ),
    ...$each(
      `toDateString toGMTString toISOString toJSON toLocaleDateString toLocaleString toLocaleTimeString toString
       toTimeString toUTCString`,
      text,
    ),
    [Symbol.toPrimitive]: (): Value => $either($string, $number),
  },
});

$builtin("Global", {
  ...$each("Error AggregateError EvalError RangeError ReferenceError SyntaxError TypeError URIError", ErrorModel),
  RegExp: RegExpModel,
  Date: DateModel,
  Math: {
    ...$each("E LN10 LN2 LOG10E LOG2E PI SQRT1_2 SQRT2", $number),
    [Symbol.toStringTag]: $string,
    ...$each(
      `abs acos acosh asin asinh atan atan2 atanh cbrt ceil clz32 cos cosh exp expm1 f16round floor fround hypot imul log
       log10 log1p log2 max min pow random round sign sin sinh sqrt sumPrecise tan tanh trunc`,
      count,
    ),
  },
  JSON: {
    isRawJSON: test,
    [Symbol.toStringTag]: $string,
    rawJSON: (): Value => $unknown,
    parse: (_text: string, revive: Value): Value => $either($unknown, $only(revive, "function").$revived()),
    stringify(value: Value, replacer: Value): string {
      const part = $either(value, $only(value, "objects").toJSON($string));
      $call($only(replacer, "function"), $unknown, $string, $either(part, $unknown));
      return $string;
    },
  },
});
