// node:assert. It only looks at what it is given.

function assert(): void {}

export = $members(assert, {
  __proto__: $unknown,
  strict: assert,
  ...$each(
    `deepEqual deepStrictEqual doesNotMatch equal fail ifError match notDeepEqual notDeepStrictEqual notEqual
     notStrictEqual ok strictEqual`,
    assert,
  ),
  ...$each("throws doesNotThrow rejects doesNotReject", (block: Value, expected: Value): Value => {
    $only(block, "function")();
    $only(expected, "function")($thrown);
    return $unknown;
  }),
});
