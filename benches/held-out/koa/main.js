const http = require("http");
const Koa = require("koa");

const app = new Koa();
app.use(async (context, next) => {
  await next();
  context.set("X-Path", context.path);
});
app.use((context) => {
  context.cookies.set("seen", "yes");
  context.body = { query: context.query, json: context.accepts("json") };
});
const server = app.listen(0, "127.0.0.1", () => {
  http.get(`http://127.0.0.1:${server.address().port}/doors?open=1`, { agent: false }, (response) => {
    response.on("data", (chunk) => console.log(String(chunk))).on("end", () => server.close());
  });
});
