// The global object, and what Node puts on it. A global that nothing defines is unknown.

const nothing = (): void => {};

function listen(this: Value, _event: string, listener: Value): Value {
  $escape(listener);
  return this;
}

const output: Members = {
  __proto__: $unknown,
  write(_chunk: Value, encoding: Value, done: Value): boolean {
    $only($either(encoding, done), "function")();
    return $boolean;
  },
};

$builtin("Global", {
  __proto__: $unknown,
  ...$each("globalThis global self window", $builtin("Global")),
  structuredClone: (): Value => $unknown,
  console: {
    __proto__: $unknown,
    ...$each(
      `assert clear count countReset debug dir dirxml error group groupCollapsed groupEnd info log table time timeEnd
       timeLog trace warn`,
      nothing,
    ),
  },
  process: {
    __proto__: $unknown,
    ...$each("stdout stderr", output),
    ...$each("on once addListener prependListener prependOnceListener", listen),
    ...$each("off removeListener", function (this: Value): Value {
      return this;
    }),
    ...$each("emitWarning exit", nothing),
    ...$each("platform arch version execPath title", $string),
    ...$each("emit umask uptime kill chdir abort", (): Value => $unknown),
    ...$each("argv execArgv", [...$string]),
    cwd: (): string => $string,
    nextTick(callback: Value, ...args: Value[]): void {
      callback(...args);
    },
  },
});
