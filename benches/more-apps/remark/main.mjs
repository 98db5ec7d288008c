import { remark } from "remark";
import { visit } from "unist-util-visit";

function demoteHeadings() {
  return (tree, file) => {
    visit(tree, "heading", (heading) => { heading.depth += 1; });
    visit(tree, "link", (link) => { if (link.url.startsWith("/")) file.message("relative link", link); });
  };
}

const page = "Title\n=====\n\nSome _text_, __more__, `code` &amp; [a link](/a).\n\n+ one\n+ two\n\n> quote\n\n```js\nlet x;\n```\n";
const file = await remark().use(demoteHeadings).data("settings", { bullet: "-" }).process(page);
console.log(String(file), file.messages.map(String));
