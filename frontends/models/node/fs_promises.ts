// node:fs/promises. Its functions keep nothing that they are given.

export = {
  __proto__: $unknown,
  ...$each(
    `access appendFile chmod chown copyFile cp lchown link lstat lutimes mkdir mkdtemp open opendir readdir readFile readlink
     realpath rename rm rmdir stat statfs symlink truncate unlink utimes writeFile`,
    $members(async (): Promise<Value> => $unknown, { __proto__: $unknown }),
  ),
};
