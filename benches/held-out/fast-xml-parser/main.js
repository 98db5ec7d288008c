const { XMLBuilder, XMLParser, XMLValidator } = require("fast-xml-parser");

const text = '<?xml version="1.0"?><house id="1"><door open="true">front &amp; side</door><door><![CDATA[back]]></door></house>';
const options = { ignoreAttributes: false, tagValueProcessor: (name, value) => value.trim() };
const house = new XMLParser(options).parse(text);
console.log(XMLValidator.validate(text), new XMLBuilder({ ignoreAttributes: false, format: true }).build(house));
