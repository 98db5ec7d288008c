// The names by which a model says what the language cannot.
//
// A model is analysed and never run, so it only has to move the same values as the built-in does.
// Order, conditions and counts do not matter. A property whose name starts with `$` is an internal
// slot, which no loop lists. A built-in iterable keeps its items under `[$number]`, like an array.

/** Any value of the analysed program. */
// oxlint-disable-next-line typescript/no-explicit-any
type Value = any;

/** Some primitive of that type. As a key, `$number` is any index and `$string` is any key. */
declare const $number: number, $string: string, $boolean: boolean, $bigint: bigint, $symbol: symbol;
/** A string whose spelling the frontend works out at the call. */
declare const $recased: string;
/** A value from code that the analysis cannot see. */
declare const $unknown: Value;
/** Some other value, which is no object of the program's. With it, no use is proved or refuted. */
declare const $inexact: never;
/** What a `catch` may get from the calls in its `try`. */
declare const $thrown: Value;
/** How many arguments the call has, up to 4. A spread counts as 4. */
declare const $count: number;

/** The built-in object of that name, with more members. */
declare function $builtin(name: string, members?: Members): Value;
/** Gives members to a function that this file declares. `$isFactory` means that `new` makes no object for it. */
declare function $members(owner: Value, members: Members): Value;
/** Spread into an object literal: each of the names, separated by white space, has the value. */
declare function $each(names: string, value: Value): Members;
type Members = { [key: PropertyKey]: Value } & ThisType<Value>;

declare function $make(kind: "bare" | "promise" | "regexp" | "generator"): Value;
/** The value if it is of one of the kinds, such as `"array"` or `"not array"`. */
declare function $only(value: Value, kinds: string): Value;
declare function $either(...values: Value[]): Value;
/** The value, if the parameter may be left out or nullish. */
declare function $unless(parameter: Value, value: Value): Value;
/** What `await` gives. */
declare function $awaited(value: Value): Value;
declare function $call(callee: Value, self: Value, ...args: Value[]): Value;
declare function $parent(object: Value): Value;
declare function $inherit(object: Value, prototype: Value): void;
/** Copies each own property to the same key. */
declare function $copy(target: Value, source: Value): void;
/** Defines each property from the descriptor under the same key. */
declare function $describe(target: Value, descriptors: Value): void;
/** Defines a property from each descriptor that names its own `key`, and gives the other descriptors. */
declare function $describeKeyed(target: Value, descriptor: Value): Value;
declare function $getter(object: Value, key: Value, getter: Value): void;
declare function $setter(object: Value, key: Value, setter: Value): void;
/** Hands the value to code that the analysis cannot see. */
declare function $escape(value: Value): void;
