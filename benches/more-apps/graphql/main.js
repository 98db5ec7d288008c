const { buildSchema, graphqlSync, parse, print } = require("graphql");

const schema = buildSchema("type Door { name: String! open: Boolean } type Query { doors(first: Int = 1): [Door] }");
const source = "query ($n: Int) { doors(first: $n) { ...parts } } fragment parts on Door { name open }";
const rootValue = { doors: ({ first }) => [{ name: "front", open: true }].slice(0, first) };
console.log(JSON.stringify(graphqlSync({ schema, source, rootValue, variableValues: { n: 1 } })), print(parse(source)));
