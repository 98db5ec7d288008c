// String, Number, Boolean, BigInt and Symbol.

const text = (): string => $string;
const count = (): number => $number;
const test = (): boolean => $boolean;

function texts(): string[] {
  const list: string[] = [];
  list[$number] = $string;
  return list;
}

// After the groups come a number and an object, at positions that depend on the pattern.
const group: string = $either($string, $inexact);
const captures: string[] = [$string, group, group, group, group, group, group, group, group];

function itself(this: Value): Value {
  return this;
}

function StringModel(value: Value): string {
  $only(value, "objects").toString();
  return $either($only(value, "key"), $string);
}

function NumberModel(): number {
  return $number;
}

function BooleanModel(): boolean {
  return $boolean;
}

function BigIntModel(): bigint {
  return $bigint;
}

function SymbolModel(): symbol {
  return $symbol;
}

const numeric: Members = {
  ...$each("toString toLocaleString toFixed toExponential toPrecision", text),
  valueOf: itself,
};

$builtin("Global", {
  ...$each("parseInt parseFloat", count),
  ...$each("isNaN isFinite", test),
  ...$each("encodeURI encodeURIComponent decodeURI decodeURIComponent escape unescape atob btoa", text),
  String: $members(StringModel, {
    ...$each("fromCharCode fromCodePoint raw", text),
    prototype: $builtin("String.prototype", {
      constructor: StringModel,
      length: $number,
      ...$each("toLowerCase toUpperCase toLocaleLowerCase toLocaleUpperCase", (): string => $recased),
      ...$each(
        `charAt concat normalize padEnd padStart repeat slice substr substring toString toWellFormed trim trimEnd
         trimLeft trimRight trimStart`,
        text,
      ),
      // These are obsolete, and libraries put getters in their place, as in `"done".bold.green`.
      ...$each("anchor big blink bold fixed fontcolor fontsize italics link small strike sub sup", $either(text, $inexact)),
      ...$each("charCodeAt codePointAt indexOf lastIndexOf localeCompare search", count),
      ...$each("endsWith includes isWellFormed startsWith", test),
      ...$each("replace replaceAll", (_pattern: Value, replacer: Value): string => {
        $only(replacer, "function entry")(...captures);
        return $string;
      }),
      at: (): Value => $either($string, undefined),
      valueOf: itself,
      split: texts,
      match: (): Value => $either(texts(), null),
      *matchAll(): Value {
        yield texts();
      },
      *[Symbol.iterator](): Value {
        yield $string;
      },
    }),
  }),
  Number: $members(NumberModel, {
    ...$each("EPSILON MAX_SAFE_INTEGER MAX_VALUE MIN_SAFE_INTEGER MIN_VALUE NaN NEGATIVE_INFINITY POSITIVE_INFINITY", $number),
    ...$each("isFinite isInteger isNaN isSafeInteger", test),
    ...$each("parseFloat parseInt", count),
    prototype: $builtin("Number.prototype", { __proto__: numeric, constructor: NumberModel }),
  }),
  Boolean: $members(BooleanModel, { prototype: $builtin("Boolean.prototype", { constructor: BooleanModel }) }),
  BigInt: $members(BigIntModel, {
    ...$each("asIntN asUintN", (): bigint => $bigint),
    prototype: $builtin("BigInt.prototype", { __proto__: numeric, constructor: BigIntModel, [Symbol.toStringTag]: $string }),
  }),
  Symbol: $members(SymbolModel, {
    ...$each("asyncDispose dispose match matchAll metadata replace search split unscopables", $symbol),
    // These are keys of their own even where `Symbol` goes by another name.
    asyncIterator: Symbol.asyncIterator,
    hasInstance: Symbol.hasInstance,
    isConcatSpreadable: Symbol.isConcatSpreadable,
    iterator: Symbol.iterator,
    species: Symbol.species,
    toPrimitive: Symbol.toPrimitive,
    toStringTag: Symbol.toStringTag,
    for: (): symbol => $symbol,
    keyFor: text,
    prototype: $builtin("Symbol.prototype", {
      constructor: SymbolModel,
      description: $string,
      [Symbol.toPrimitive]: itself,
      [Symbol.toStringTag]: $string,
    }),
  }),
});
