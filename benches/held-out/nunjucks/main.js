const nunjucks = require("nunjucks");

const environment = new nunjucks.Environment([], { autoescape: true });
environment.addFilter("twice", (text) => text + text);
const template = "{% for door in doors %}{% if door.open %}{{ door.name | upper | twice }}{% else %}-{% endif %}{% endfor %}";
console.log(environment.renderString(template, { doors: [{ name: "front", open: true }, { name: "back" }] }));
