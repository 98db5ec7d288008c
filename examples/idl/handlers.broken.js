// @fluid
// handlers.js, with one change: the handler is set on any element, which may have no `value`.

const field = document.querySelector("input");
if (field !== null) {
  field.onclick = function (event) {
    console.log(event.type, this.value.trim());
  };
}
