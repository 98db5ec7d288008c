// node:fs. Its functions keep nothing that they are given, and only call their callbacks.

export = {
  __proto__: $unknown,
  ...$each(
    `access appendFile chmod chown close copyFile cp exists fstat lstat mkdir mkdtemp open read readdir readFile readlink
     realpath rename rm rmdir stat symlink truncate unlink utimes write writeFile`,
    $members((...args: Value[]): void => $only(args[$number], "function entry")($unknown, $unknown, $unknown), { __proto__: $unknown }),
  ),
  ...$each(
    `accessSync appendFileSync chmodSync closeSync copyFileSync cpSync existsSync fstatSync lstatSync mkdirSync mkdtempSync
     openSync readdirSync readFileSync readlinkSync readSync realpathSync renameSync rmdirSync rmSync statSync symlinkSync
     unlinkSync writeFileSync writeSync`,
    $members((): Value => $unknown, { __proto__: $unknown }),
  ),
};
