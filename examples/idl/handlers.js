// @fluid
// In an event handler, `this` is the element that it is set on.

const field = document.querySelector("input");
if (field instanceof HTMLInputElement) {
  field.onchange = function (event) {
    console.log(event.type, this.value.trim());
  };
}
