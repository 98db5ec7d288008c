const { Liquid } = require("liquidjs");

const engine = new Liquid();
engine.registerFilter("twice", (text) => text + text);
const template = "{% for door in doors %}{% if door.isOpen %}{{ door.name | upcase | twice }}{% else %}-{% endif %}{% endfor %}";
engine.parseAndRender(template, { doors: [{ name: "front", isOpen: true }, { name: "back" }] }).then((text) => console.log(text));
