// @fluid
// array-prototype.js, with one change: `slice` is looked for on the collection itself.

const links = document.getElementsByTagName("a");
const firstTwo = links.slice(0, 2);
console.log(firstTwo.map((link) => link.tagName.toLowerCase()));
