// Finds the executable, which npm has installed from the package for this platform.
const { optionalDependencies } = require("./package.json");

/** @returns {string} */
exports.binaryPath = function () {
  const platform = `${process.platform}-${process.arch}`;
  const name = `@isopath/${platform}`;
  if (!(name in optionalDependencies)) throw new Error(`isopath has no build for ${platform}; build it with cargo`);
  try {
    return require.resolve(`${name}/isopath${process.platform === "win32" ? ".exe" : ""}`);
  } catch (cause) {
    const remedy = "install again on this machine, without --omit=optional. On Linux it needs glibc";
    throw new Error(`the package ${name}, which holds isopath's executable, is missing; ${remedy}`, { cause });
  }
};
