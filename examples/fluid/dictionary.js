// @fluid
// Example 5 of the paper: a prefix keeps the words of a dictionary apart from what it inherits.

//: type Dictionary<A> = { /w_.*/?: A }

/*: forall A. (Dictionary<A>, Str, A) -> Undefined */
function safeAssign(dictionary, word, value) {
  dictionary["w_" + word] = value;
}

/*: forall A. (Dictionary<A>, Str, A) -> A */
function safeLookup(dictionary, word, fallback) {
  const key = "w_" + word;
  return key in dictionary ? dictionary[key] : fallback;
}

const words /*: Dictionary<Str> */ = { w_habitat: "a natural home" };
safeAssign(words, "park", "a large piece of ground");
console.log(safeLookup(words, "park", "unknown"), safeLookup(words, "toString", "unknown"));
