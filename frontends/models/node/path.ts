// node:path.

const path: Members = {
  __proto__: $unknown,
  ...$each("sep delimiter", $string),
  ...$each("basename dirname extname format join normalize relative resolve toNamespacedPath", (): string => $string),
  ...$each("isAbsolute matchesGlob", (): boolean => $boolean),
};

export = $members(path, { posix: path, win32: path });
