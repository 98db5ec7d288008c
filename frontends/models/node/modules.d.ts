// One model may require another.
declare module "node:*" {
  const model: Value;
  export = model;
}
