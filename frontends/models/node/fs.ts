// node:fs. Its functions keep nothing that they are given, and only call their callbacks.

export = {
  __proto__: $unknown,
  ...$each(
    `access appendFile chmod chown close copyFile cp exists fstat lstat mkdir mkdtemp open read readdir readFile readlink
     realpath rename rm rmdir stat symlink truncate unlink utimes write writeFile fchmod fchown fdatasync fsync ftruncate
     futimes lchmod lchown link lutimes opendir readv statfs writev`,
    $members((...args: Value[]): void => $only(args[$number], "function entry")($unknown, $unknown, $unknown), { __proto__: $unknown }),
  ),
  ...$each(
    `accessSync appendFileSync chmodSync closeSync copyFileSync cpSync existsSync fstatSync lstatSync mkdirSync mkdtempSync
     openSync readdirSync readFileSync readlinkSync readSync realpathSync renameSync rmdirSync rmSync statSync symlinkSync
     unlinkSync writeFileSync writeSync chownSync fchmodSync fchownSync fdatasyncSync fsyncSync ftruncateSync futimesSync
     lchmodSync lchownSync linkSync lutimesSync opendirSync readvSync statfsSync truncateSync utimesSync writevSync`,
    $members((): Value => $unknown, { __proto__: $unknown }),
  ),
};
