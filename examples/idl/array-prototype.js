// @fluid
// A collection of elements is no array, but it has a length and indexes, which is all that `slice` needs.

const links = document.getElementsByTagName("a");
const firstTwo = Array.prototype.slice.call(links, 0, 2);
console.log(firstTwo.map((link) => link.tagName.toLowerCase()));
