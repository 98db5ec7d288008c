// Buffers and typed arrays. They hold only numbers, so nothing that is handed to them escapes.

const test = (): boolean => $boolean;
const count = (): number => $number;
const bytes = (): Value => $unknown;

$members(bytes, { __proto__: $unknown, $isFactory: true, prototype: $unknown, isView: test });

$builtin("Global", {
  ...$each(
    `ArrayBuffer SharedArrayBuffer DataView Int8Array Uint8Array Uint8ClampedArray Int16Array Uint16Array Int32Array
     Uint32Array Float32Array Float64Array BigInt64Array BigUint64Array`,
    bytes,
  ),
  Buffer: $members((): Value => $unknown, {
    __proto__: $unknown,
    $isFactory: true,
    prototype: $unknown,
    ...$each("from alloc allocUnsafe allocUnsafeSlow concat", bytes),
    ...$each("isBuffer isEncoding", test),
    ...$each("byteLength compare", count),
  }),
});
