// node:process.

export = $builtin("Global").process;
