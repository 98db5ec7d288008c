// A browser's globals. tools/platform.js writes this file from the Web IDL in @webref/idl (MIT licence, W3C).

interface ClipboardEvent extends Event { clipboardData: DataTransfer | null; }
declare var ClipboardEvent: { prototype: ClipboardEvent; new (): ClipboardEvent; };
interface ClipboardChangeEvent extends Event { types: Array<string>; }
declare var ClipboardChangeEvent: { prototype: ClipboardChangeEvent; new (): ClipboardChangeEvent; };
interface ClipboardItem { presentationStyle: string; types: Array<string>; getType(): Promise<Blob>; }
declare var ClipboardItem: { prototype: ClipboardItem; new (): ClipboardItem; supports(): boolean; };
interface Clipboard extends EventTarget { read(): Promise<Array<ClipboardItem>>; readText(): Promise<string>; write(): Promise<void>; writeText(): Promise<void>; }
interface MediaList { toString(): string; mediaText: string; [index: number]: string; item(): string | null; appendMedium(): void; deleteMedium(): void; }
interface StyleSheet { type: string; href: string | null; ownerNode: Element | ProcessingInstruction | null; parentStyleSheet: CSSStyleSheet | null; title: string | null; media: MediaList; }
interface CSSStyleSheet extends StyleSheet { ownerRule: CSSRule | null; cssRules: CSSRuleList; insertRule(): number; deleteRule(): void; replace(): Promise<CSSStyleSheet>; replaceSync(): void; rules: CSSRuleList; addRule(): number; removeRule(): void; }
declare var CSSStyleSheet: { prototype: CSSStyleSheet; new (): CSSStyleSheet; };
interface StyleSheetList { [index: number]: CSSStyleSheet; item(): CSSStyleSheet | null; }
interface LinkStyle { sheet: CSSStyleSheet | null; }
interface CSSRuleList { [index: number]: CSSRule; item(): CSSRule | null; }
interface CSSRule { cssText: string; parentRule: CSSRule | null; parentStyleSheet: CSSStyleSheet | null; }
interface CSSStyleRule extends CSSGroupingRule { selectorText: string; style: CSSStyleProperties; }
interface CSSImportRule extends CSSRule { href: string; media: MediaList; styleSheet: CSSStyleSheet | null; layerName: string | null; supportsText: string | null; }
interface CSSGroupingRule extends CSSRule { cssRules: CSSRuleList; insertRule(): number; deleteRule(): void; }
interface CSSPageDescriptors extends CSSStyleDeclaration { margin: string; marginTop: string; marginRight: string; marginBottom: string; marginLeft: string; size: string; pageOrientation: string; marks: string; bleed: string; }
interface CSSPageRule extends CSSGroupingRule { selectorText: string; style: CSSPageDescriptors; }
interface CSSMarginRule extends CSSRule { name: string; style: CSSStyleDeclaration; }
interface CSSNamespaceRule extends CSSRule { namespaceURI: string; prefix: string; }
interface CSSStyleDeclaration { cssText: string; [index: number]: string; item(): string; getPropertyValue(): string; getPropertyPriority(): string; setProperty(): void; removeProperty(): string; parentRule: CSSRule | null; }
interface CSSStyleProperties extends CSSStyleDeclaration { cssFloat: string; }
interface ElementCSSInlineStyle { style: CSSStyleProperties; }
interface MediaQueryList extends EventTarget { media: string; addListener(a0: ((event: Event) => any) | null): void; removeListener(a0: ((event: Event) => any) | null): void; }
interface MediaQueryListEvent extends Event { media: string; }
declare var MediaQueryListEvent: { prototype: MediaQueryListEvent; new (): MediaQueryListEvent; };
interface Screen {  }
interface CaretPosition { offsetNode: Node; getClientRect(): DOMRect | null; }
interface GeometryUtils { getBoxQuads(): Array<DOMQuad>; convertQuadFromNode(): DOMQuad; convertRectFromNode(): DOMQuad; convertPointFromNode(): DOMPoint; }
interface VisualViewport extends EventTarget {  }
interface Event { type: string; target: EventTarget | null; srcElement: EventTarget | null; currentTarget: EventTarget | null; composedPath(): Array<EventTarget>; stopPropagation(): void; stopImmediatePropagation(): void; preventDefault(): void; initEvent(): void; }
declare var Event: { prototype: Event; new (): Event; };
interface CustomEvent extends Event { initCustomEvent(): void; }
declare var CustomEvent: { prototype: CustomEvent; new (): CustomEvent; };
interface EventTarget { addEventListener(a0: string, a1: ((event: Event) => any) | null): void; removeEventListener(a0: string, a1: ((event: Event) => any) | null): void; dispatchEvent(): boolean; }
declare var EventTarget: { prototype: EventTarget; new (): EventTarget; };
interface AbortController { signal: AbortSignal; abort(): void; }
declare var AbortController: { prototype: AbortController; new (): AbortController; };
interface AbortSignal extends EventTarget { throwIfAborted(): void; }
declare var AbortSignal: { prototype: AbortSignal; abort(): AbortSignal; timeout(): AbortSignal; any(): AbortSignal; };
interface NonElementParentNode { getElementById(): Element | null; }
interface DocumentOrShadowRoot { styleSheets: StyleSheetList; adoptedStyleSheets: Array<CSSStyleSheet>; customElementRegistry: CustomElementRegistry | null; fullscreenElement: Element | null; activeElement: Element | null; }
interface ParentNode { children: HTMLCollection; firstElementChild: Element | null; lastElementChild: Element | null; prepend(): void; append(): void; replaceChildren(): void; moveBefore(): void; querySelector(): Element | null; querySelectorAll(): NodeList; }
interface NonDocumentTypeChildNode { previousElementSibling: Element | null; nextElementSibling: Element | null; }
interface ChildNode { before(): void; after(): void; replaceWith(): void; remove(): void; }
interface Slottable { assignedSlot: HTMLSlotElement | null; }
interface NodeList { [index: number]: Node; item(): Node | null; forEach(): any; entries(): any; keys(): any; values(): any; }
interface HTMLCollection { [index: number]: Element; item(): Element | null; namedItem(): Element | null; }
interface MutationObserver { observe(): void; disconnect(): void; takeRecords(): Array<MutationRecord>; }
declare var MutationObserver: { prototype: MutationObserver; new (a0: ((mutations: Array<MutationRecord>, observer: MutationObserver) => any)): MutationObserver; };
interface MutationRecord { type: string; target: Node; addedNodes: NodeList; removedNodes: NodeList; previousSibling: Node | null; nextSibling: Node | null; attributeName: string | null; attributeNamespace: string | null; oldValue: string | null; }
interface Node extends EventTarget { nodeName: string; baseURI: string; ownerDocument: Document | null; getRootNode(): Node; parentNode: Node | null; parentElement: Element | null; hasChildNodes(): boolean; childNodes: NodeList; firstChild: Node | null; lastChild: Node | null; previousSibling: Node | null; nextSibling: Node | null; nodeValue: string | null; textContent: string | null; normalize(): void; cloneNode(): Node; isEqualNode(): boolean; isSameNode(): boolean; compareDocumentPosition(): number; contains(): boolean; lookupPrefix(): string | null; lookupNamespaceURI(): string | null; isDefaultNamespace(): boolean; insertBefore(): Node; appendChild(): Node; replaceChild(): Node; removeChild(): Node; }
interface Document extends Node, GeometryUtils, NonElementParentNode, DocumentOrShadowRoot, ParentNode, XPathEvaluatorBase, GlobalEventHandlers { elementFromPoint(): Element | null; elementsFromPoint(): Array<Element>; caretPositionFromPoint(): CaretPosition | null; scrollingElement: Element | null; implementation: DOMImplementation; URL: string; documentURI: string; compatMode: string; characterSet: string; charset: string; inputEncoding: string; contentType: string; doctype: DocumentType | null; documentElement: Element | null; getElementsByTagName(): HTMLCollection; getElementsByTagNameNS(): HTMLCollection; getElementsByClassName(): HTMLCollection; createElement(): Element; createElementNS(): Element; createDocumentFragment(): DocumentFragment; createTextNode(): Text; createCDATASection(): CDATASection; createComment(): Comment; createProcessingInstruction(): ProcessingInstruction; importNode(): Node; adoptNode(): Node; createAttribute(): Attr; createAttributeNS(): Attr; createEvent(): Event; createRange(): Range; createNodeIterator(a0: Node, a1: number, a2: ((node: Node) => any) | null): NodeIterator; createTreeWalker(a0: Node, a1: number, a2: ((node: Node) => any) | null): TreeWalker; exitFullscreen(): Promise<void>; location: Location | null; domain: string; referrer: string; cookie: string; lastModified: string; readyState: string; title: string; dir: string; body: HTMLElement | null; head: HTMLHeadElement | null; images: HTMLCollection; embeds: HTMLCollection; plugins: HTMLCollection; links: HTMLCollection; forms: HTMLCollection; scripts: HTMLCollection; getElementsByName(): NodeList; currentScript: HTMLScriptElement | any | null; open(): Document; open(): Window | null; close(): void; write(): void; writeln(): void; defaultView: Window | null; hasFocus(): boolean; designMode: string; execCommand(): boolean; queryCommandEnabled(): boolean; queryCommandIndeterm(): boolean; queryCommandState(): boolean; queryCommandSupported(): boolean; queryCommandValue(): string; visibilityState: string; fgColor: string; linkColor: string; vlinkColor: string; alinkColor: string; bgColor: string; anchors: HTMLCollection; applets: HTMLCollection; clear(): void; captureEvents(): void; releaseEvents(): void; all: HTMLAllCollection; getSelection(): Selection | null; }
declare var Document: { prototype: Document; new (): Document; parseHTMLUnsafe(): Document; parseHTML(): Document; };
interface XMLDocument extends Document {  }
interface DOMImplementation { createDocumentType(): DocumentType; createDocument(): XMLDocument; createHTMLDocument(): Document; hasFeature(): boolean; }
interface DocumentType extends Node, ChildNode { name: string; publicId: string; systemId: string; }
interface DocumentFragment extends Node, NonElementParentNode, ParentNode {  }
declare var DocumentFragment: { prototype: DocumentFragment; new (): DocumentFragment; };
interface ShadowRoot extends DocumentFragment, DocumentOrShadowRoot { mode: string; slotAssignment: string; host: Element; setHTML(): void; setHTMLUnsafe(): void; getHTML(): string; }
interface Element extends Node, GeometryUtils, ParentNode, NonDocumentTypeChildNode, ChildNode, Slottable { getClientRects(): DOMRectList; getBoundingClientRect(): DOMRect; checkVisibility(): boolean; scrollIntoView(): Promise<void>; scroll(): Promise<void>; scrollTo(): Promise<void>; scrollBy(): Promise<void>; namespaceURI: string | null; prefix: string | null; localName: string; tagName: string; id: string; className: string; classList: DOMTokenList; slot: string; hasAttributes(): boolean; attributes: NamedNodeMap; getAttributeNames(): Array<string>; getAttribute(): string | null; getAttributeNS(): string | null; setAttribute(): void; setAttributeNS(): void; removeAttribute(): void; removeAttributeNS(): void; toggleAttribute(): boolean; hasAttribute(): boolean; hasAttributeNS(): boolean; getAttributeNode(): Attr | null; getAttributeNodeNS(): Attr | null; setAttributeNode(): Attr | null; setAttributeNodeNS(): Attr | null; removeAttributeNode(): Attr; attachShadow(): ShadowRoot; shadowRoot: ShadowRoot | null; customElementRegistry: CustomElementRegistry | null; closest(): Element | null; matches(): boolean; webkitMatchesSelector(): boolean; getElementsByTagName(): HTMLCollection; getElementsByTagNameNS(): HTMLCollection; getElementsByClassName(): HTMLCollection; insertAdjacentElement(): Element | null; insertAdjacentText(): void; requestFullscreen(): Promise<void>; setHTML(): void; setHTMLUnsafe(): void; getHTML(): string; insertAdjacentHTML(): void; setPointerCapture(): void; releasePointerCapture(): void; hasPointerCapture(): boolean; }
interface NamedNodeMap { [index: number]: Attr; item(): Attr | null; getNamedItem(): Attr | null; getNamedItemNS(): Attr | null; setNamedItem(): Attr | null; setNamedItemNS(): Attr | null; removeNamedItem(): Attr; removeNamedItemNS(): Attr; }
interface Attr extends Node { namespaceURI: string | null; prefix: string | null; localName: string; name: string; value: string; ownerElement: Element | null; }
interface CharacterData extends Node, NonDocumentTypeChildNode, ChildNode { data: string; substringData(): string; appendData(): void; insertData(): void; deleteData(): void; replaceData(): void; }
interface Text extends CharacterData, GeometryUtils, Slottable { splitText(): Text; wholeText: string; }
declare var Text: { prototype: Text; new (): Text; };
interface CDATASection extends Text {  }
interface ProcessingInstruction extends CharacterData, LinkStyle { target: string; hasAttributes(): boolean; getAttributeNames(): Array<string>; getAttribute(): string | null; setAttribute(): void; removeAttribute(): void; toggleAttribute(): boolean; hasAttribute(): boolean; }
declare var ProcessingInstruction: { prototype: ProcessingInstruction; new (): ProcessingInstruction; };
interface Comment extends CharacterData {  }
declare var Comment: { prototype: Comment; new (): Comment; };
interface AbstractRange { startContainer: Node; endContainer: Node; }
interface StaticRange extends AbstractRange {  }
declare var StaticRange: { prototype: StaticRange; new (): StaticRange; };
interface Range extends AbstractRange { getClientRects(): DOMRectList; getBoundingClientRect(): DOMRect; commonAncestorContainer: Node; setStart(): void; setEnd(): void; setStartBefore(): void; setStartAfter(): void; setEndBefore(): void; setEndAfter(): void; collapse(): void; selectNode(): void; selectNodeContents(): void; compareBoundaryPoints(): number; deleteContents(): void; extractContents(): DocumentFragment; cloneContents(): DocumentFragment; insertNode(): void; surroundContents(): void; cloneRange(): Range; detach(): void; isPointInRange(): boolean; comparePoint(): number; intersectsNode(): boolean; toString(): string; createContextualFragment(): DocumentFragment; }
declare var Range: { prototype: Range; new (): Range; };
interface NodeIterator { root: Node; referenceNode: Node; nextNode(): Node | null; previousNode(): Node | null; detach(): void; }
interface TreeWalker { root: Node; currentNode: Node; parentNode(): Node | null; firstChild(): Node | null; lastChild(): Node | null; previousSibling(): Node | null; nextSibling(): Node | null; previousNode(): Node | null; nextNode(): Node | null; }
interface DOMTokenList { [index: number]: string; item(): string | null; contains(): boolean; add(): void; remove(): void; toggle(): boolean; replace(): boolean; supports(): boolean; toString(): string; value: string; forEach(): any; entries(): any; keys(): any; values(): any; }
interface XPathResult { stringValue: string; singleNodeValue: Node | null; iterateNext(): Node | null; snapshotItem(): Node | null; }
interface XPathExpression { evaluate(): XPathResult; }
interface XPathEvaluatorBase { createExpression(a0: string, a1: ((prefix: string | null) => any) | null): XPathExpression; createNSResolver(): Node; evaluate(a0: string, a1: Node, a2: ((prefix: string | null) => any) | null): XPathResult; }
interface XPathEvaluator extends XPathEvaluatorBase {  }
declare var XPathEvaluator: { prototype: XPathEvaluator; new (): XPathEvaluator; };
interface XSLTProcessor { importStylesheet(): void; transformToFragment(): DocumentFragment; transformToDocument(): Document; setParameter(): void; getParameter(): any; removeParameter(): void; clearParameters(): void; reset(): void; }
declare var XSLTProcessor: { prototype: XSLTProcessor; new (): XSLTProcessor; };
interface TextDecoderCommon { encoding: string; }
interface TextDecoder extends TextDecoderCommon { decode(): string; }
declare var TextDecoder: { prototype: TextDecoder; new (): TextDecoder; };
interface TextEncoderCommon { encoding: string; }
interface TextEncoder extends TextEncoderCommon { encode(): any; encodeInto(): any; }
declare var TextEncoder: { prototype: TextEncoder; new (): TextEncoder; };
interface TextDecoderStream extends TextDecoderCommon, GenericTransformStream {  }
declare var TextDecoderStream: { prototype: TextDecoderStream; new (): TextDecoderStream; };
interface TextEncoderStream extends TextEncoderCommon, GenericTransformStream {  }
declare var TextEncoderStream: { prototype: TextEncoderStream; new (): TextEncoderStream; };
interface Headers { append(): void; delete(): void; get(): string | null; getSetCookie(): Array<string>; has(): boolean; set(): void; forEach(): any; entries(): any; keys(): any; values(): any; }
declare var Headers: { prototype: Headers; new (): Headers; };
interface Body { body: ReadableStream | null; arrayBuffer(): Promise<any>; blob(): Promise<Blob>; bytes(): Promise<any>; formData(): Promise<FormData>; json(): Promise<any>; text(): Promise<string>; textStream(): ReadableStream; }
interface Request extends Body { method: string; url: string; headers: Headers; destination: string; referrer: string; mode: string; credentials: string; cache: string; redirect: string; integrity: string; signal: AbortSignal; duplex: string; clone(): Request; }
declare var Request: { prototype: Request; new (): Request; };
interface Response extends Body { type: string; url: string; statusText: string; headers: Headers; clone(): Response; }
declare var Response: { prototype: Response; new (): Response; error(): Response; redirect(): Response; json(): Response; };
interface FetchLaterResult {  }
interface Blob { type: string; slice(): Blob; stream(): ReadableStream; text(): Promise<string>; arrayBuffer(): Promise<any>; textStream(): ReadableStream; bytes(): Promise<any>; }
declare var Blob: { prototype: Blob; new (): Blob; };
interface File extends Blob { name: string; }
declare var File: { prototype: File; new (): File; };
interface FileList { [index: number]: File; item(): File | null; }
interface FileReader extends EventTarget { readAsArrayBuffer(): void; readAsBinaryString(): void; readAsText(): void; readAsDataURL(): void; abort(): void; result: string | any | null; }
declare var FileReader: { prototype: FileReader; new (): FileReader; };
interface FileReaderSync { readAsArrayBuffer(): any; readAsBinaryString(): string; readAsText(): string; readAsDataURL(): string; }
declare var FileReaderSync: { prototype: FileReaderSync; new (): FileReaderSync; };
interface DOMPointReadOnly { matrixTransform(): DOMPoint; toJSON(): any; }
declare var DOMPointReadOnly: { prototype: DOMPointReadOnly; new (): DOMPointReadOnly; fromPoint(): DOMPointReadOnly; };
interface DOMPoint extends DOMPointReadOnly {  }
declare var DOMPoint: { prototype: DOMPoint; new (): DOMPoint; fromPoint(): DOMPoint; };
interface DOMRectReadOnly { toJSON(): any; }
declare var DOMRectReadOnly: { prototype: DOMRectReadOnly; new (): DOMRectReadOnly; fromRect(): DOMRectReadOnly; };
interface DOMRect extends DOMRectReadOnly {  }
declare var DOMRect: { prototype: DOMRect; new (): DOMRect; fromRect(): DOMRect; };
interface DOMRectList { [index: number]: DOMRect; item(): DOMRect | null; }
interface DOMQuad { p1: DOMPoint; p2: DOMPoint; p3: DOMPoint; p4: DOMPoint; getBounds(): DOMRect; toJSON(): any; }
declare var DOMQuad: { prototype: DOMQuad; new (): DOMQuad; fromRect(): DOMQuad; fromQuad(): DOMQuad; };
interface DOMMatrixReadOnly { translate(): DOMMatrix; scale(): DOMMatrix; scaleNonUniform(): DOMMatrix; scale3d(): DOMMatrix; rotate(): DOMMatrix; rotateFromVector(): DOMMatrix; rotateAxisAngle(): DOMMatrix; skewX(): DOMMatrix; skewY(): DOMMatrix; multiply(): DOMMatrix; flipX(): DOMMatrix; flipY(): DOMMatrix; inverse(): DOMMatrix; transformPoint(): DOMPoint; toFloat32Array(): any; toFloat64Array(): any; toString(): string; toJSON(): any; }
declare var DOMMatrixReadOnly: { prototype: DOMMatrixReadOnly; new (): DOMMatrixReadOnly; fromMatrix(): DOMMatrixReadOnly; fromFloat32Array(): DOMMatrixReadOnly; fromFloat64Array(): DOMMatrixReadOnly; };
interface DOMMatrix extends DOMMatrixReadOnly { multiplySelf(): DOMMatrix; preMultiplySelf(): DOMMatrix; translateSelf(): DOMMatrix; scaleSelf(): DOMMatrix; scale3dSelf(): DOMMatrix; rotateSelf(): DOMMatrix; rotateFromVectorSelf(): DOMMatrix; rotateAxisAngleSelf(): DOMMatrix; skewXSelf(): DOMMatrix; skewYSelf(): DOMMatrix; invertSelf(): DOMMatrix; setMatrixValue(): DOMMatrix; }
declare var DOMMatrix: { prototype: DOMMatrix; new (): DOMMatrix; fromMatrix(): DOMMatrix; fromFloat32Array(): DOMMatrix; fromFloat64Array(): DOMMatrix; };
interface Performance extends EventTarget { now(): number; toJSON(): any; }
interface HTMLAllCollection { [index: number]: Element; namedItem(): HTMLCollection | Element | null; item(): HTMLCollection | Element | null; }
interface HTMLFormControlsCollection extends HTMLCollection { namedItem(): RadioNodeList | Element | null; }
interface RadioNodeList extends NodeList { value: string; }
interface HTMLOptionsCollection extends HTMLCollection { add(): void; remove(): void; }
interface DOMStringList { [index: number]: string; item(): string | null; contains(): boolean; }
interface HTMLElement extends Element, ElementCSSInlineStyle, GlobalEventHandlers, ElementContentEditable, HTMLOrSVGOrMathMLElement { scrollParent: Element | null; offsetParent: Element | null; title: string; lang: string; dir: string; click(): void; accessKey: string; accessKeyLabel: string; writingSuggestions: string; autocapitalize: string; innerText: string; outerText: string; attachInternals(): ElementInternals; showPopover(): void; hidePopover(): void; togglePopover(): boolean; popover: string | null; }
declare var HTMLElement: { prototype: HTMLElement; new (): HTMLElement; };
interface HTMLUnknownElement extends HTMLElement {  }
interface HTMLOrSVGOrMathMLElement { dataset: DOMStringMap; nonce: string; focus(): void; blur(): void; }
interface DOMStringMap {  }
interface HTMLHtmlElement extends HTMLElement { version: string; }
declare var HTMLHtmlElement: { prototype: HTMLHtmlElement; new (): HTMLHtmlElement; };
interface HTMLHeadElement extends HTMLElement {  }
declare var HTMLHeadElement: { prototype: HTMLHeadElement; new (): HTMLHeadElement; };
interface HTMLTitleElement extends HTMLElement { text: string; }
declare var HTMLTitleElement: { prototype: HTMLTitleElement; new (): HTMLTitleElement; };
interface HTMLBaseElement extends HTMLElement { href: string; target: string; }
declare var HTMLBaseElement: { prototype: HTMLBaseElement; new (): HTMLBaseElement; };
interface HTMLLinkElement extends HTMLElement, LinkStyle { href: string; crossOrigin: string | null; rel: string; as: string; relList: DOMTokenList; media: string; integrity: string; hreflang: string; type: string; sizes: DOMTokenList; imageSrcset: string; imageSizes: string; referrerPolicy: string; blocking: DOMTokenList; fetchPriority: string; charset: string; rev: string; target: string; }
declare var HTMLLinkElement: { prototype: HTMLLinkElement; new (): HTMLLinkElement; };
interface HTMLMetaElement extends HTMLElement { name: string; httpEquiv: string; content: string; media: string; scheme: string; }
declare var HTMLMetaElement: { prototype: HTMLMetaElement; new (): HTMLMetaElement; };
interface HTMLStyleElement extends HTMLElement, LinkStyle { media: string; blocking: DOMTokenList; type: string; }
declare var HTMLStyleElement: { prototype: HTMLStyleElement; new (): HTMLStyleElement; };
interface HTMLBodyElement extends HTMLElement, WindowEventHandlers { text: string; link: string; vLink: string; aLink: string; bgColor: string; background: string; }
declare var HTMLBodyElement: { prototype: HTMLBodyElement; new (): HTMLBodyElement; };
interface HTMLHeadingElement extends HTMLElement { align: string; }
declare var HTMLHeadingElement: { prototype: HTMLHeadingElement; new (): HTMLHeadingElement; };
interface HTMLParagraphElement extends HTMLElement { align: string; }
declare var HTMLParagraphElement: { prototype: HTMLParagraphElement; new (): HTMLParagraphElement; };
interface HTMLHRElement extends HTMLElement { align: string; color: string; size: string; width: string; }
declare var HTMLHRElement: { prototype: HTMLHRElement; new (): HTMLHRElement; };
interface HTMLPreElement extends HTMLElement {  }
declare var HTMLPreElement: { prototype: HTMLPreElement; new (): HTMLPreElement; };
interface HTMLQuoteElement extends HTMLElement { cite: string; }
declare var HTMLQuoteElement: { prototype: HTMLQuoteElement; new (): HTMLQuoteElement; };
interface HTMLOListElement extends HTMLElement { type: string; }
declare var HTMLOListElement: { prototype: HTMLOListElement; new (): HTMLOListElement; };
interface HTMLUListElement extends HTMLElement { type: string; }
declare var HTMLUListElement: { prototype: HTMLUListElement; new (): HTMLUListElement; };
interface HTMLMenuElement extends HTMLElement {  }
declare var HTMLMenuElement: { prototype: HTMLMenuElement; new (): HTMLMenuElement; };
interface HTMLLIElement extends HTMLElement { type: string; }
declare var HTMLLIElement: { prototype: HTMLLIElement; new (): HTMLLIElement; };
interface HTMLDListElement extends HTMLElement {  }
declare var HTMLDListElement: { prototype: HTMLDListElement; new (): HTMLDListElement; };
interface HTMLDivElement extends HTMLElement { align: string; }
declare var HTMLDivElement: { prototype: HTMLDivElement; new (): HTMLDivElement; };
interface HTMLAnchorElement extends HTMLElement, HyperlinkElementUtils, HTMLHyperlinkElementUtils { download: string; ping: string; rel: string; relList: DOMTokenList; text: string; referrerPolicy: string; coords: string; charset: string; name: string; rev: string; shape: string; }
declare var HTMLAnchorElement: { prototype: HTMLAnchorElement; new (): HTMLAnchorElement; };
interface HTMLDataElement extends HTMLElement { value: string; }
declare var HTMLDataElement: { prototype: HTMLDataElement; new (): HTMLDataElement; };
interface HTMLTimeElement extends HTMLElement { dateTime: string; }
declare var HTMLTimeElement: { prototype: HTMLTimeElement; new (): HTMLTimeElement; };
interface HTMLSpanElement extends HTMLElement {  }
declare var HTMLSpanElement: { prototype: HTMLSpanElement; new (): HTMLSpanElement; };
interface HTMLBRElement extends HTMLElement { clear: string; }
declare var HTMLBRElement: { prototype: HTMLBRElement; new (): HTMLBRElement; };
interface HyperlinkElementUtils { origin: string; protocol: string; username: string; password: string; host: string; hostname: string; port: string; pathname: string; search: string; hash: string; hreflang: string; type: string; }
interface HTMLHyperlinkElementUtils { toString(): string; href: string; target: string; }
interface HTMLModElement extends HTMLElement { cite: string; dateTime: string; }
declare var HTMLModElement: { prototype: HTMLModElement; new (): HTMLModElement; };
interface HTMLPictureElement extends HTMLElement {  }
declare var HTMLPictureElement: { prototype: HTMLPictureElement; new (): HTMLPictureElement; };
interface HTMLSourceElement extends HTMLElement { src: string; type: string; srcset: string; sizes: string; media: string; }
declare var HTMLSourceElement: { prototype: HTMLSourceElement; new (): HTMLSourceElement; };
interface HTMLImageElement extends HTMLElement { alt: string; src: string; srcset: string; sizes: string; crossOrigin: string | null; useMap: string; currentSrc: string; referrerPolicy: string; decoding: string; loading: string; fetchPriority: string; decode(): Promise<void>; name: string; lowsrc: string; align: string; longDesc: string; border: string; }
declare var HTMLImageElement: { prototype: HTMLImageElement; new (): HTMLImageElement; };
interface HTMLIFrameElement extends HTMLElement { src: string; name: string; sandbox: DOMTokenList; allow: string; width: string; height: string; referrerPolicy: string; loading: string; contentDocument: Document | null; contentWindow: Window | null; getSVGDocument(): Document | null; align: string; scrolling: string; frameBorder: string; longDesc: string; marginHeight: string; marginWidth: string; }
declare var HTMLIFrameElement: { prototype: HTMLIFrameElement; new (): HTMLIFrameElement; };
interface HTMLEmbedElement extends HTMLElement { src: string; type: string; width: string; height: string; getSVGDocument(): Document | null; align: string; name: string; }
declare var HTMLEmbedElement: { prototype: HTMLEmbedElement; new (): HTMLEmbedElement; };
interface HTMLObjectElement extends HTMLElement { data: string; type: string; name: string; form: HTMLFormElement | null; width: string; height: string; contentDocument: Document | null; contentWindow: Window | null; getSVGDocument(): Document | null; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; align: string; archive: string; code: string; standby: string; codeBase: string; codeType: string; useMap: string; border: string; }
declare var HTMLObjectElement: { prototype: HTMLObjectElement; new (): HTMLObjectElement; };
interface HTMLVideoElement extends HTMLMediaElement { poster: string; }
declare var HTMLVideoElement: { prototype: HTMLVideoElement; new (): HTMLVideoElement; };
interface HTMLAudioElement extends HTMLMediaElement {  }
declare var HTMLAudioElement: { prototype: HTMLAudioElement; new (): HTMLAudioElement; };
interface HTMLTrackElement extends HTMLElement { kind: string; src: string; srclang: string; label: string; track: TextTrack; }
declare var HTMLTrackElement: { prototype: HTMLTrackElement; new (): HTMLTrackElement; };
interface HTMLMediaElement extends HTMLElement { error: MediaError | null; src: string; currentSrc: string; crossOrigin: string | null; preload: string; buffered: TimeRanges; load(): void; canPlayType(): string; fastSeek(): void; getStartDate(): any; played: TimeRanges; seekable: TimeRanges; play(): Promise<void>; pause(): void; loading: string; audioTracks: AudioTrackList; videoTracks: VideoTrackList; textTracks: TextTrackList; addTextTrack(): TextTrack; }
interface MediaError { message: string; }
interface AudioTrackList extends EventTarget { [index: number]: AudioTrack; getTrackById(): AudioTrack | null; }
interface AudioTrack { id: string; kind: string; label: string; language: string; }
interface VideoTrackList extends EventTarget { [index: number]: VideoTrack; getTrackById(): VideoTrack | null; }
interface VideoTrack { id: string; kind: string; label: string; language: string; }
interface TextTrackList extends EventTarget { [index: number]: TextTrack; getTrackById(): TextTrack | null; }
interface TextTrack extends EventTarget { kind: string; label: string; language: string; id: string; inBandMetadataTrackDispatchType: string; mode: string; cues: TextTrackCueList | null; activeCues: TextTrackCueList | null; addCue(): void; removeCue(): void; }
interface TextTrackCueList { [index: number]: TextTrackCue; getCueById(): TextTrackCue | null; }
interface TextTrackCue extends EventTarget { track: TextTrack | null; id: string; }
interface TimeRanges { start(): number; end(): number; }
interface TrackEvent extends Event { track: VideoTrack | AudioTrack | TextTrack | null; }
declare var TrackEvent: { prototype: TrackEvent; new (): TrackEvent; };
interface HTMLMapElement extends HTMLElement { name: string; areas: HTMLCollection; }
declare var HTMLMapElement: { prototype: HTMLMapElement; new (): HTMLMapElement; };
interface HTMLAreaElement extends HTMLElement, HyperlinkElementUtils, HTMLHyperlinkElementUtils { alt: string; coords: string; shape: string; download: string; ping: string; rel: string; relList: DOMTokenList; referrerPolicy: string; }
declare var HTMLAreaElement: { prototype: HTMLAreaElement; new (): HTMLAreaElement; };
interface HTMLTableElement extends HTMLElement { caption: HTMLTableCaptionElement | null; createCaption(): HTMLTableCaptionElement; deleteCaption(): void; tHead: HTMLTableSectionElement | null; createTHead(): HTMLTableSectionElement; deleteTHead(): void; tFoot: HTMLTableSectionElement | null; createTFoot(): HTMLTableSectionElement; deleteTFoot(): void; tBodies: HTMLCollection; createTBody(): HTMLTableSectionElement; rows: HTMLCollection; insertRow(): HTMLTableRowElement; deleteRow(): void; align: string; border: string; frame: string; rules: string; summary: string; width: string; bgColor: string; cellPadding: string; cellSpacing: string; }
declare var HTMLTableElement: { prototype: HTMLTableElement; new (): HTMLTableElement; };
interface HTMLTableCaptionElement extends HTMLElement { align: string; }
declare var HTMLTableCaptionElement: { prototype: HTMLTableCaptionElement; new (): HTMLTableCaptionElement; };
interface HTMLTableColElement extends HTMLElement { align: string; ch: string; chOff: string; vAlign: string; width: string; }
declare var HTMLTableColElement: { prototype: HTMLTableColElement; new (): HTMLTableColElement; };
interface HTMLTableSectionElement extends HTMLElement { rows: HTMLCollection; insertRow(): HTMLTableRowElement; deleteRow(): void; align: string; ch: string; chOff: string; vAlign: string; }
declare var HTMLTableSectionElement: { prototype: HTMLTableSectionElement; new (): HTMLTableSectionElement; };
interface HTMLTableRowElement extends HTMLElement { cells: HTMLCollection; insertCell(): HTMLTableCellElement; deleteCell(): void; align: string; ch: string; chOff: string; vAlign: string; bgColor: string; }
declare var HTMLTableRowElement: { prototype: HTMLTableRowElement; new (): HTMLTableRowElement; };
interface HTMLTableCellElement extends HTMLElement { headers: string; scope: string; abbr: string; align: string; axis: string; height: string; width: string; ch: string; chOff: string; vAlign: string; bgColor: string; }
declare var HTMLTableCellElement: { prototype: HTMLTableCellElement; new (): HTMLTableCellElement; };
interface HTMLFormElement extends HTMLElement { acceptCharset: string; action: string; autocomplete: string; enctype: string; encoding: string; method: string; name: string; target: string; rel: string; relList: DOMTokenList; elements: HTMLFormControlsCollection; [index: number]: Element; submit(): void; requestSubmit(): void; reset(): void; checkValidity(): boolean; reportValidity(): boolean; }
declare var HTMLFormElement: { prototype: HTMLFormElement; new (): HTMLFormElement; };
interface HTMLLabelElement extends HTMLElement { form: HTMLFormElement | null; htmlFor: string; control: HTMLElement | null; }
declare var HTMLLabelElement: { prototype: HTMLLabelElement; new (): HTMLLabelElement; };
interface HTMLInputElement extends HTMLElement, PopoverTargetAttributes { accept: string; alt: string; autocomplete: string; colorSpace: string; dirName: string; form: HTMLFormElement | null; files: FileList | null; formAction: string; formEnctype: string; formMethod: string; formTarget: string; list: HTMLDataListElement | null; max: string; min: string; name: string; pattern: string; placeholder: string; src: string; step: string; type: string; defaultValue: string; value: string; stepUp(): void; stepDown(): void; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; labels: NodeList | null; select(): void; selectionDirection: string | null; setRangeText(): void; setSelectionRange(): void; showPicker(): void; align: string; useMap: string; }
declare var HTMLInputElement: { prototype: HTMLInputElement; new (): HTMLInputElement; };
interface HTMLButtonElement extends HTMLElement, PopoverTargetAttributes { command: string; commandForElement: Element | null; form: HTMLFormElement | null; formAction: string; formEnctype: string; formMethod: string; formTarget: string; name: string; type: string; value: string; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; labels: NodeList; }
declare var HTMLButtonElement: { prototype: HTMLButtonElement; new (): HTMLButtonElement; };
interface HTMLSelectElement extends HTMLElement { autocomplete: string; form: HTMLFormElement | null; name: string; type: string; options: HTMLOptionsCollection; [index: number]: HTMLOptionElement; item(): HTMLOptionElement | null; namedItem(): HTMLOptionElement | null; add(): void; remove(): void; selectedOptions: HTMLCollection; value: string; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; showPicker(): void; labels: NodeList; }
declare var HTMLSelectElement: { prototype: HTMLSelectElement; new (): HTMLSelectElement; };
interface HTMLDataListElement extends HTMLElement { options: HTMLCollection; }
declare var HTMLDataListElement: { prototype: HTMLDataListElement; new (): HTMLDataListElement; };
interface HTMLOptGroupElement extends HTMLElement { label: string; }
declare var HTMLOptGroupElement: { prototype: HTMLOptGroupElement; new (): HTMLOptGroupElement; };
interface HTMLOptionElement extends HTMLElement { form: HTMLFormElement | null; label: string; value: string; text: string; }
declare var HTMLOptionElement: { prototype: HTMLOptionElement; new (): HTMLOptionElement; };
interface HTMLTextAreaElement extends HTMLElement { autocomplete: string; dirName: string; form: HTMLFormElement | null; name: string; placeholder: string; wrap: string; type: string; defaultValue: string; value: string; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; labels: NodeList; select(): void; selectionDirection: string; setRangeText(): void; setSelectionRange(): void; }
declare var HTMLTextAreaElement: { prototype: HTMLTextAreaElement; new (): HTMLTextAreaElement; };
interface HTMLOutputElement extends HTMLElement { htmlFor: DOMTokenList; form: HTMLFormElement | null; name: string; type: string; defaultValue: string; value: string; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; labels: NodeList; }
declare var HTMLOutputElement: { prototype: HTMLOutputElement; new (): HTMLOutputElement; };
interface HTMLProgressElement extends HTMLElement { labels: NodeList; }
declare var HTMLProgressElement: { prototype: HTMLProgressElement; new (): HTMLProgressElement; };
interface HTMLMeterElement extends HTMLElement { labels: NodeList; }
declare var HTMLMeterElement: { prototype: HTMLMeterElement; new (): HTMLMeterElement; };
interface HTMLFieldSetElement extends HTMLElement { form: HTMLFormElement | null; name: string; type: string; elements: HTMLCollection; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; setCustomValidity(): void; }
declare var HTMLFieldSetElement: { prototype: HTMLFieldSetElement; new (): HTMLFieldSetElement; };
interface HTMLLegendElement extends HTMLElement { form: HTMLFormElement | null; align: string; }
declare var HTMLLegendElement: { prototype: HTMLLegendElement; new (): HTMLLegendElement; };
interface HTMLSelectedContentElement extends HTMLElement {  }
declare var HTMLSelectedContentElement: { prototype: HTMLSelectedContentElement; new (): HTMLSelectedContentElement; };
interface ValidityState {  }
interface SubmitEvent extends Event { submitter: HTMLElement | null; }
declare var SubmitEvent: { prototype: SubmitEvent; new (): SubmitEvent; };
interface FormDataEvent extends Event { formData: FormData; }
declare var FormDataEvent: { prototype: FormDataEvent; new (): FormDataEvent; };
interface HTMLDetailsElement extends HTMLElement { name: string; }
declare var HTMLDetailsElement: { prototype: HTMLDetailsElement; new (): HTMLDetailsElement; };
interface HTMLDialogElement extends HTMLElement { returnValue: string; closedBy: string; show(): void; showModal(): void; close(): void; requestClose(): void; }
declare var HTMLDialogElement: { prototype: HTMLDialogElement; new (): HTMLDialogElement; };
interface HTMLScriptElement extends HTMLElement { type: string; src: string; blocking: DOMTokenList; crossOrigin: string | null; referrerPolicy: string; integrity: string; fetchPriority: string; text: string; charset: string; event: string; htmlFor: string; }
declare var HTMLScriptElement: { prototype: HTMLScriptElement; new (): HTMLScriptElement; supports(): boolean; };
interface HTMLTemplateElement extends HTMLElement { content: DocumentFragment; htmlFor: string; shadowRootMode: string; shadowRootSlotAssignment: string; shadowRootCustomElementRegistry: string; }
declare var HTMLTemplateElement: { prototype: HTMLTemplateElement; new (): HTMLTemplateElement; };
interface HTMLSlotElement extends HTMLElement { name: string; assignedNodes(): Array<Node>; assignedElements(): Array<Element>; assign(): void; }
declare var HTMLSlotElement: { prototype: HTMLSlotElement; new (): HTMLSlotElement; };
interface HTMLCanvasElement extends HTMLElement { getContext(): CanvasRenderingContext2D | ImageBitmapRenderingContext | any | null; toDataURL(): string; toBlob(a0: ((blob: Blob | null) => any)): void; transferControlToOffscreen(): OffscreenCanvas; }
declare var HTMLCanvasElement: { prototype: HTMLCanvasElement; new (): HTMLCanvasElement; };
interface CanvasRenderingContext2D extends CanvasSettings, CanvasState, CanvasTransform, CanvasCompositing, CanvasImageSmoothing, CanvasFillStrokeStyles, CanvasShadowStyles, CanvasFilters, CanvasRect, CanvasDrawPath, CanvasUserInterface, CanvasText, CanvasDrawImage, CanvasImageData, CanvasPathDrawingStyles, CanvasTextDrawingStyles, CanvasPath { canvas: HTMLCanvasElement; }
interface CanvasSettings { getContextAttributes(): any; }
interface CanvasState { save(): void; restore(): void; reset(): void; isContextLost(): boolean; }
interface CanvasTransform { scale(): void; rotate(): void; translate(): void; transform(): void; getTransform(): DOMMatrix; setTransform(): void; resetTransform(): void; }
interface CanvasCompositing { globalCompositeOperation: string; }
interface CanvasImageSmoothing { imageSmoothingQuality: string; }
interface CanvasFillStrokeStyles { strokeStyle: string | CanvasGradient | CanvasPattern; fillStyle: string | CanvasGradient | CanvasPattern; createLinearGradient(): CanvasGradient; createRadialGradient(): CanvasGradient; createConicGradient(): CanvasGradient; createPattern(): CanvasPattern | null; }
interface CanvasShadowStyles { shadowColor: string; }
interface CanvasFilters { filter: string; }
interface CanvasRect { clearRect(): void; fillRect(): void; strokeRect(): void; }
interface CanvasDrawPath { beginPath(): void; fill(): void; stroke(): void; clip(): void; isPointInPath(): boolean; isPointInStroke(): boolean; }
interface CanvasUserInterface { drawFocusIfNeeded(): void; }
interface CanvasText { fillText(): void; strokeText(): void; measureText(): TextMetrics; }
interface CanvasDrawImage { drawImage(): void; }
interface CanvasImageData { createImageData(): ImageData; getImageData(): ImageData; putImageData(): void; }
interface CanvasPathDrawingStyles { lineCap: string; lineJoin: string; setLineDash(): void; getLineDash(): Array<number>; }
interface CanvasTextDrawingStyles { lang: string; font: string; textAlign: string; textBaseline: string; direction: string; letterSpacing: string; fontKerning: string; fontStretch: string; fontVariantCaps: string; textRendering: string; wordSpacing: string; }
interface CanvasPath { closePath(): void; moveTo(): void; lineTo(): void; quadraticCurveTo(): void; bezierCurveTo(): void; arcTo(): void; rect(): void; roundRect(): void; arc(): void; ellipse(): void; }
interface CanvasGradient { addColorStop(): void; }
interface CanvasPattern { setTransform(): void; }
interface TextMetrics {  }
interface Path2D extends CanvasPath { addPath(): void; }
declare var Path2D: { prototype: Path2D; new (): Path2D; };
interface ImageBitmapRenderingContext { canvas: HTMLCanvasElement | OffscreenCanvas; transferFromImageBitmap(): void; }
interface OffscreenCanvas extends EventTarget { getContext(): OffscreenCanvasRenderingContext2D | ImageBitmapRenderingContext | any | null; transferToImageBitmap(): ImageBitmap; convertToBlob(): Promise<Blob>; }
declare var OffscreenCanvas: { prototype: OffscreenCanvas; new (): OffscreenCanvas; };
interface OffscreenCanvasRenderingContext2D extends CanvasSettings, CanvasState, CanvasTransform, CanvasCompositing, CanvasImageSmoothing, CanvasFillStrokeStyles, CanvasShadowStyles, CanvasFilters, CanvasRect, CanvasDrawPath, CanvasText, CanvasDrawImage, CanvasImageData, CanvasPathDrawingStyles, CanvasTextDrawingStyles, CanvasPath { canvas: OffscreenCanvas; }
interface CustomElementRegistry { define(a0: string, a1: (() => any)): void; get(): (() => any) | void; getName(a0: (() => any)): string | null; whenDefined(): Promise<(() => any)>; upgrade(): void; initialize(): void; }
declare var CustomElementRegistry: { prototype: CustomElementRegistry; new (): CustomElementRegistry; };
interface ElementInternals { shadowRoot: ShadowRoot | null; setFormValue(): void; form: HTMLFormElement | null; setValidity(): void; validity: ValidityState; validationMessage: string; checkValidity(): boolean; reportValidity(): boolean; labels: NodeList; states: CustomStateSet; }
interface CustomStateSet {  }
interface VisibilityStateEntry { name: string; entryType: string; }
interface UserActivation {  }
interface ToggleEvent extends Event { oldState: string; newState: string; source: Element | null; }
declare var ToggleEvent: { prototype: ToggleEvent; new (): ToggleEvent; };
interface CommandEvent extends Event { source: Element | null; command: string; }
declare var CommandEvent: { prototype: CommandEvent; new (): CommandEvent; };
interface ElementContentEditable { contentEditable: string; enterKeyHint: string; inputMode: string; }
interface CloseWatcher extends EventTarget { requestClose(): void; close(): void; destroy(): void; }
declare var CloseWatcher: { prototype: CloseWatcher; new (): CloseWatcher; };
interface DataTransfer { dropEffect: string; effectAllowed: string; items: DataTransferItemList; setDragImage(): void; types: Array<string>; getData(): string; setData(): void; clearData(): void; files: FileList; }
declare var DataTransfer: { prototype: DataTransfer; new (): DataTransfer; };
interface DataTransferItemList { [index: number]: DataTransferItem; add(): DataTransferItem | null; remove(): void; clear(): void; }
interface DataTransferItem { kind: string; type: string; getAsString(a0: ((data: string) => any) | null): void; getAsFile(): File | null; }
interface DragEvent extends MouseEvent { dataTransfer: DataTransfer | null; }
declare var DragEvent: { prototype: DragEvent; new (): DragEvent; };
interface PopoverTargetAttributes { popoverTargetElement: Element | null; popoverTargetAction: string; }
interface Origin { isSameOrigin(): boolean; isSameSite(): boolean; }
declare var Origin: { prototype: Origin; new (): Origin; from(): Origin; };
interface Window extends EventTarget, GlobalEventHandlers, WindowEventHandlers, WindowOrWorkerGlobalScope, AnimationFrameProvider, WindowSessionStorage, WindowLocalStorage { getComputedStyle(): CSSStyleProperties; matchMedia(): MediaQueryList; screen: Screen; visualViewport: VisualViewport | null; moveTo(): void; moveBy(): void; resizeTo(): void; resizeBy(): void; scroll(): Promise<void>; scrollTo(): Promise<void>; scrollBy(): Promise<void>; event: Event | void; fetchLater(): FetchLaterResult; window: Window; self: Window; document: Document; name: string; location: Location; history: History; navigation: Navigation; customElements: CustomElementRegistry; locationbar: BarProp; menubar: BarProp; personalbar: BarProp; scrollbars: BarProp; statusbar: BarProp; toolbar: BarProp; status: string; close(): void; stop(): void; focus(): void; blur(): void; frames: Window; top: Window | null; parent: Window | null; frameElement: Element | null; open(): Window | null; navigator: Navigator; clientInformation: Navigator; alert(): void; confirm(): boolean; prompt(): string | null; print(): void; postMessage(): void; captureEvents(): void; releaseEvents(): void; external: External; getSelection(): Selection | null; }
interface BarProp {  }
interface Location { toString(): string; href: string; origin: string; protocol: string; host: string; hostname: string; port: string; pathname: string; search: string; hash: string; assign(): void; replace(): void; reload(): void; ancestorOrigins: DOMStringList; }
interface History { scrollRestoration: string; go(): void; back(): void; forward(): void; pushState(): void; replaceState(): void; }
interface Navigation extends EventTarget { entries(): Array<NavigationHistoryEntry>; currentEntry: NavigationHistoryEntry | null; updateCurrentEntry(): void; transition: NavigationTransition | null; activation: NavigationActivation | null; navigate(): any; reload(): any; traverseTo(): any; back(): any; forward(): any; }
interface NavigationHistoryEntry extends EventTarget { url: string | null; key: string; id: string; getState(): any; }
interface NavigationTransition { navigationType: string; from: NavigationHistoryEntry; to: NavigationDestination; committed: Promise<void>; finished: Promise<void>; }
interface NavigationActivation { from: NavigationHistoryEntry | null; entry: NavigationHistoryEntry; navigationType: string; }
interface NavigateEvent extends Event { navigationType: string; destination: NavigationDestination; signal: AbortSignal; formData: FormData | null; downloadRequest: string | null; sourceElement: Element | null; intercept(): void; scroll(): void; }
declare var NavigateEvent: { prototype: NavigateEvent; new (): NavigateEvent; };
interface NavigationPrecommitController { redirect(): void; addHandler(a0: (() => any)): void; }
interface NavigationDestination { url: string; key: string; id: string; getState(): any; }
interface NavigationCurrentEntryChangeEvent extends Event { navigationType: string | null; from: NavigationHistoryEntry; }
declare var NavigationCurrentEntryChangeEvent: { prototype: NavigationCurrentEntryChangeEvent; new (): NavigationCurrentEntryChangeEvent; };
interface PopStateEvent extends Event {  }
declare var PopStateEvent: { prototype: PopStateEvent; new (): PopStateEvent; };
interface HashChangeEvent extends Event { oldURL: string; newURL: string; }
declare var HashChangeEvent: { prototype: HashChangeEvent; new (): HashChangeEvent; };
interface PageSwapEvent extends Event { activation: NavigationActivation | null; }
declare var PageSwapEvent: { prototype: PageSwapEvent; new (): PageSwapEvent; };
interface PageRevealEvent extends Event {  }
declare var PageRevealEvent: { prototype: PageRevealEvent; new (): PageRevealEvent; };
interface PageTransitionEvent extends Event {  }
declare var PageTransitionEvent: { prototype: PageTransitionEvent; new (): PageTransitionEvent; };
interface BeforeUnloadEvent extends Event { returnValue: string; }
interface NotRestoredReasonDetails { reason: string; toJSON(): any; }
interface NotRestoredReasons { src: string | null; id: string | null; name: string | null; url: string | null; reasons: Array<NotRestoredReasonDetails> | null; children: Array<NotRestoredReasons> | null; toJSON(): any; }
interface ErrorEvent extends Event { message: string; filename: string; }
declare var ErrorEvent: { prototype: ErrorEvent; new (): ErrorEvent; };
interface PromiseRejectionEvent extends Event {  }
declare var PromiseRejectionEvent: { prototype: PromiseRejectionEvent; new (): PromiseRejectionEvent; };
interface GlobalEventHandlers {  }
interface WindowEventHandlers {  }
interface WindowOrWorkerGlobalScope { fetch(): Promise<Response>; performance: Performance; origin: string; reportError(): void; btoa(): string; atob(): string; setTimeout(): number; clearTimeout(): void; setInterval(): number; clearInterval(): void; queueMicrotask(): void; createImageBitmap(): Promise<ImageBitmap>; structuredClone(): any; indexedDB: IDBFactory; crypto: Crypto; }
interface DOMParser { parseFromString(): Document; }
declare var DOMParser: { prototype: DOMParser; new (): DOMParser; };
interface XMLSerializer { serializeToString(): string; }
declare var XMLSerializer: { prototype: XMLSerializer; new (): XMLSerializer; };
interface Sanitizer { get(): any; allowElement(): boolean; removeElement(): boolean; replaceElementWithChildren(): boolean; allowProcessingInstruction(): boolean; removeProcessingInstruction(): boolean; allowAttribute(): boolean; removeAttribute(): boolean; setComments(): boolean; setDataAttributes(): boolean; setJavascriptURLs(): boolean; removeUnsafe(): boolean; }
declare var Sanitizer: { prototype: Sanitizer; new (): Sanitizer; };
interface Navigator extends NavigatorID, NavigatorLanguage, NavigatorOnLine, NavigatorContentUtils, NavigatorCookies, NavigatorPlugins, NavigatorConcurrentHardware { clipboard: Clipboard; userActivation: UserActivation; }
interface NavigatorID { appCodeName: string; appName: string; appVersion: string; platform: string; product: string; productSub: string; userAgent: string; vendor: string; vendorSub: string; taintEnabled(): boolean; oscpu: string; }
interface NavigatorLanguage { language: string; languages: Array<string>; }
interface NavigatorOnLine {  }
interface NavigatorContentUtils { registerProtocolHandler(): void; unregisterProtocolHandler(): void; }
interface NavigatorCookies {  }
interface NavigatorPlugins { plugins: PluginArray; mimeTypes: MimeTypeArray; javaEnabled(): boolean; }
interface PluginArray { refresh(): void; [index: number]: Plugin; item(): Plugin | null; namedItem(): Plugin | null; }
interface MimeTypeArray { [index: number]: MimeType; item(): MimeType | null; namedItem(): MimeType | null; }
interface Plugin { name: string; description: string; filename: string; [index: number]: MimeType; item(): MimeType | null; namedItem(): MimeType | null; }
interface MimeType { type: string; description: string; suffixes: string; enabledPlugin: Plugin; }
interface ImageData { pixelFormat: string; colorSpace: string; }
declare var ImageData: { prototype: ImageData; new (): ImageData; };
interface ImageBitmap { close(): void; }
interface AnimationFrameProvider { requestAnimationFrame(a0: ((time: number) => any)): number; cancelAnimationFrame(): void; }
interface MessageEvent extends Event { origin: string; lastEventId: string; source: Window | MessagePort | any | null; ports: Array<MessagePort>; initMessageEvent(): void; }
declare var MessageEvent: { prototype: MessageEvent; new (): MessageEvent; };
interface EventSource extends EventTarget { url: string; close(): void; }
declare var EventSource: { prototype: EventSource; new (): EventSource; };
interface MessageChannel { port1: MessagePort; port2: MessagePort; }
declare var MessageChannel: { prototype: MessageChannel; new (): MessageChannel; };
interface MessageEventTarget {  }
interface MessagePort extends EventTarget, MessageEventTarget { postMessage(): void; start(): void; close(): void; }
interface BroadcastChannel extends EventTarget { name: string; postMessage(): void; close(): void; }
declare var BroadcastChannel: { prototype: BroadcastChannel; new (): BroadcastChannel; };
interface WorkerGlobalScope extends EventTarget, WindowOrWorkerGlobalScope { self: WorkerGlobalScope; location: WorkerLocation; navigator: WorkerNavigator; importScripts(): void; }
interface DedicatedWorkerGlobalScope extends WorkerGlobalScope, AnimationFrameProvider, MessageEventTarget { name: string; postMessage(): void; close(): void; }
interface SharedWorkerGlobalScope extends WorkerGlobalScope { name: string; close(): void; }
interface AbstractWorker {  }
interface Worker extends EventTarget, AbstractWorker, MessageEventTarget { terminate(): void; postMessage(): void; }
declare var Worker: { prototype: Worker; new (): Worker; };
interface SharedWorker extends EventTarget, AbstractWorker { port: MessagePort; }
declare var SharedWorker: { prototype: SharedWorker; new (): SharedWorker; };
interface NavigatorConcurrentHardware {  }
interface WorkerNavigator extends NavigatorID, NavigatorLanguage, NavigatorOnLine, NavigatorConcurrentHardware {  }
interface WorkerLocation { toString(): string; href: string; origin: string; protocol: string; host: string; hostname: string; port: string; pathname: string; search: string; hash: string; }
interface WorkletGlobalScope {  }
interface Worklet { addModule(): Promise<void>; }
interface Storage { key(): string | null; getItem(): string | null; setItem(): void; removeItem(): void; clear(): void; }
interface WindowSessionStorage { sessionStorage: Storage; }
interface WindowLocalStorage { localStorage: Storage; }
interface StorageEvent extends Event { key: string | null; oldValue: string | null; newValue: string | null; url: string; storageArea: Storage | null; initStorageEvent(): void; }
declare var StorageEvent: { prototype: StorageEvent; new (): StorageEvent; };
interface HTMLMarqueeElement extends HTMLElement { behavior: string; bgColor: string; direction: string; height: string; width: string; start(): void; stop(): void; }
declare var HTMLMarqueeElement: { prototype: HTMLMarqueeElement; new (): HTMLMarqueeElement; };
interface HTMLFrameSetElement extends HTMLElement, WindowEventHandlers { cols: string; rows: string; }
declare var HTMLFrameSetElement: { prototype: HTMLFrameSetElement; new (): HTMLFrameSetElement; };
interface HTMLFrameElement extends HTMLElement { name: string; scrolling: string; src: string; frameBorder: string; longDesc: string; contentDocument: Document | null; contentWindow: Window | null; marginHeight: string; marginWidth: string; }
declare var HTMLFrameElement: { prototype: HTMLFrameElement; new (): HTMLFrameElement; };
interface HTMLDirectoryElement extends HTMLElement {  }
declare var HTMLDirectoryElement: { prototype: HTMLDirectoryElement; new (): HTMLDirectoryElement; };
interface HTMLFontElement extends HTMLElement { color: string; face: string; size: string; }
declare var HTMLFontElement: { prototype: HTMLFontElement; new (): HTMLFontElement; };
interface HTMLParamElement extends HTMLElement { name: string; value: string; type: string; valueType: string; }
declare var HTMLParamElement: { prototype: HTMLParamElement; new (): HTMLParamElement; };
interface External { AddSearchProvider(): void; IsSearchProviderInstalled(): void; }
interface IDBRequest extends EventTarget { source: IDBObjectStore | IDBIndex | IDBCursor | null; transaction: IDBTransaction | null; readyState: string; }
interface IDBOpenDBRequest extends IDBRequest {  }
interface IDBVersionChangeEvent extends Event {  }
declare var IDBVersionChangeEvent: { prototype: IDBVersionChangeEvent; new (): IDBVersionChangeEvent; };
interface IDBFactory { open(): IDBOpenDBRequest; deleteDatabase(): IDBOpenDBRequest; databases(): Promise<Array<any>>; cmp(): number; }
interface IDBDatabase extends EventTarget { name: string; objectStoreNames: DOMStringList; transaction(): IDBTransaction; close(): void; createObjectStore(): IDBObjectStore; deleteObjectStore(): void; }
interface IDBObjectStore { name: string; indexNames: DOMStringList; transaction: IDBTransaction; put(): IDBRequest; add(): IDBRequest; delete(): IDBRequest; clear(): IDBRequest; get(): IDBRequest; getKey(): IDBRequest; getAll(): IDBRequest; getAllKeys(): IDBRequest; getAllRecords(): IDBRequest; count(): IDBRequest; openCursor(): IDBRequest; openKeyCursor(): IDBRequest; index(): IDBIndex; createIndex(): IDBIndex; deleteIndex(): void; }
interface IDBIndex { name: string; objectStore: IDBObjectStore; get(): IDBRequest; getKey(): IDBRequest; getAll(): IDBRequest; getAllKeys(): IDBRequest; getAllRecords(): IDBRequest; count(): IDBRequest; openCursor(): IDBRequest; openKeyCursor(): IDBRequest; }
interface IDBKeyRange { includes(): boolean; }
declare var IDBKeyRange: { prototype: IDBKeyRange; only(): IDBKeyRange; lowerBound(): IDBKeyRange; upperBound(): IDBKeyRange; bound(): IDBKeyRange; };
interface IDBRecord {  }
interface IDBCursor { source: IDBObjectStore | IDBIndex; direction: string; request: IDBRequest; advance(): void; continue(): void; continuePrimaryKey(): void; update(): IDBRequest; delete(): IDBRequest; }
interface IDBCursorWithValue extends IDBCursor {  }
interface IDBTransaction extends EventTarget { objectStoreNames: DOMStringList; mode: string; durability: string; db: IDBDatabase; objectStore(): IDBObjectStore; commit(): void; abort(): void; }
interface IntersectionObserver { root: Element | Document | null; rootMargin: string; scrollMargin: string; thresholds: Array<number>; observe(): void; unobserve(): void; disconnect(): void; takeRecords(): Array<IntersectionObserverEntry>; }
declare var IntersectionObserver: { prototype: IntersectionObserver; new (a0: ((entries: Array<IntersectionObserverEntry>, observer: IntersectionObserver) => any)): IntersectionObserver; };
interface IntersectionObserverEntry { rootBounds: DOMRectReadOnly | null; boundingClientRect: DOMRectReadOnly; intersectionRect: DOMRectReadOnly; target: Element; }
declare var IntersectionObserverEntry: { prototype: IntersectionObserverEntry; new (): IntersectionObserverEntry; };
interface PointerEvent extends MouseEvent { pointerType: string; getCoalescedEvents(): Array<PointerEvent>; getPredictedEvents(): Array<PointerEvent>; }
declare var PointerEvent: { prototype: PointerEvent; new (): PointerEvent; };
interface MouseEvent extends UIEvent { relatedTarget: EventTarget | null; getModifierState(): boolean; initMouseEvent(): void; }
declare var MouseEvent: { prototype: MouseEvent; new (): MouseEvent; };
interface WheelEvent extends MouseEvent {  }
declare var WheelEvent: { prototype: WheelEvent; new (): WheelEvent; };
interface ResizeObserver { observe(): void; unobserve(): void; disconnect(): void; }
declare var ResizeObserver: { prototype: ResizeObserver; new (a0: ((entries: Array<ResizeObserverEntry>, observer: ResizeObserver) => any)): ResizeObserver; };
interface ResizeObserverEntry { target: Element; contentRect: DOMRectReadOnly; borderBoxSize: Array<ResizeObserverSize>; contentBoxSize: Array<ResizeObserverSize>; devicePixelContentBoxSize: Array<ResizeObserverSize>; }
interface ResizeObserverSize {  }
interface Selection { anchorNode: Node | null; focusNode: Node | null; type: string; direction: string; getRangeAt(): Range; addRange(): void; removeRange(): void; removeAllRanges(): void; empty(): void; getComposedRanges(): Array<StaticRange>; collapse(): void; setPosition(): void; collapseToStart(): void; collapseToEnd(): void; extend(): void; setBaseAndExtent(): void; selectAllChildren(): void; modify(): void; deleteFromDocument(): void; containsNode(): boolean; toString(): string; }
interface ReadableStream { cancel(): Promise<void>; getReader(): ReadableStreamDefaultReader | ReadableStreamBYOBReader; pipeThrough(): ReadableStream; pipeTo(): Promise<void>; tee(): Array<ReadableStream>; }
declare var ReadableStream: { prototype: ReadableStream; new (): ReadableStream; from(): ReadableStream; };
interface ReadableStreamGenericReader { closed: Promise<void>; cancel(): Promise<void>; }
interface ReadableStreamDefaultReader extends ReadableStreamGenericReader { read(): Promise<any>; releaseLock(): void; }
declare var ReadableStreamDefaultReader: { prototype: ReadableStreamDefaultReader; new (): ReadableStreamDefaultReader; };
interface ReadableStreamBYOBReader extends ReadableStreamGenericReader { read(): Promise<any>; releaseLock(): void; }
declare var ReadableStreamBYOBReader: { prototype: ReadableStreamBYOBReader; new (): ReadableStreamBYOBReader; };
interface ReadableStreamDefaultController { close(): void; enqueue(): void; error(): void; }
interface ReadableByteStreamController { byobRequest: ReadableStreamBYOBRequest | null; close(): void; enqueue(): void; error(): void; }
interface ReadableStreamBYOBRequest { respond(): void; respondWithNewView(): void; }
interface WritableStream { abort(): Promise<void>; close(): Promise<void>; getWriter(): WritableStreamDefaultWriter; }
declare var WritableStream: { prototype: WritableStream; new (): WritableStream; };
interface WritableStreamDefaultWriter { closed: Promise<void>; ready: Promise<void>; abort(): Promise<void>; close(): Promise<void>; releaseLock(): void; write(): Promise<void>; }
declare var WritableStreamDefaultWriter: { prototype: WritableStreamDefaultWriter; new (): WritableStreamDefaultWriter; };
interface WritableStreamDefaultController { signal: AbortSignal; error(): void; }
interface TransformStream { readable: ReadableStream; writable: WritableStream; }
declare var TransformStream: { prototype: TransformStream; new (): TransformStream; };
interface TransformStreamDefaultController { enqueue(): void; error(): void; terminate(): void; }
interface ByteLengthQueuingStrategy {  }
declare var ByteLengthQueuingStrategy: { prototype: ByteLengthQueuingStrategy; new (): ByteLengthQueuingStrategy; };
interface CountQueuingStrategy {  }
declare var CountQueuingStrategy: { prototype: CountQueuingStrategy; new (): CountQueuingStrategy; };
interface GenericTransformStream { readable: ReadableStream; writable: WritableStream; }
interface Touch { target: EventTarget; touchType: string; }
declare var Touch: { prototype: Touch; new (): Touch; };
interface TouchList { [index: number]: Touch; item(): Touch | null; }
interface TouchEvent extends UIEvent { touches: TouchList; targetTouches: TouchList; changedTouches: TouchList; getModifierState(): boolean; }
declare var TouchEvent: { prototype: TouchEvent; new (): TouchEvent; };
interface UIEvent extends Event { view: Window | null; initUIEvent(): void; }
declare var UIEvent: { prototype: UIEvent; new (): UIEvent; };
interface FocusEvent extends UIEvent { relatedTarget: EventTarget | null; }
declare var FocusEvent: { prototype: FocusEvent; new (): FocusEvent; };
interface InputEvent extends UIEvent { data: string | null; inputType: string; }
declare var InputEvent: { prototype: InputEvent; new (): InputEvent; };
interface KeyboardEvent extends UIEvent { key: string; code: string; getModifierState(): boolean; initKeyboardEvent(): void; }
declare var KeyboardEvent: { prototype: KeyboardEvent; new (): KeyboardEvent; };
interface CompositionEvent extends UIEvent { data: string; initCompositionEvent(): void; }
declare var CompositionEvent: { prototype: CompositionEvent; new (): CompositionEvent; };
interface TextEvent extends UIEvent { data: string; initTextEvent(): void; }
interface URL { toString(): string; href: string; origin: string; protocol: string; username: string; password: string; host: string; hostname: string; port: string; pathname: string; search: string; searchParams: URLSearchParams; hash: string; toJSON(): string; }
declare var URL: { prototype: URL; new (): URL; createObjectURL(): string; revokeObjectURL(): void; parse(): URL | null; canParse(): boolean; };
interface URLSearchParams { append(): void; delete(): void; get(): string | null; getAll(): Array<string>; has(): boolean; set(): void; sort(): void; forEach(): any; entries(): any; keys(): any; values(): any; toString(): string; }
declare var URLSearchParams: { prototype: URLSearchParams; new (): URLSearchParams; };
interface Crypto { subtle: SubtleCrypto; getRandomValues(): any; randomUUID(): string; }
interface CryptoKey { type: string; }
interface SubtleCrypto { encrypt(): Promise<any>; decrypt(): Promise<any>; sign(): Promise<any>; verify(): Promise<boolean>; digest(): Promise<any>; generateKey(): Promise<CryptoKey | any>; deriveKey(): Promise<CryptoKey>; deriveBits(): Promise<any>; importKey(): Promise<CryptoKey>; exportKey(): Promise<any>; wrapKey(): Promise<any>; unwrapKey(): Promise<CryptoKey>; }
interface WebSocket extends EventTarget { url: string; extensions: string; protocol: string; close(): void; binaryType: string; send(): void; }
declare var WebSocket: { prototype: WebSocket; new (): WebSocket; };
interface CloseEvent extends Event { reason: string; }
declare var CloseEvent: { prototype: CloseEvent; new (): CloseEvent; };
interface XMLHttpRequestEventTarget extends EventTarget {  }
interface XMLHttpRequestUpload extends XMLHttpRequestEventTarget {  }
interface XMLHttpRequest extends XMLHttpRequestEventTarget { open(): void; setRequestHeader(): void; upload: XMLHttpRequestUpload; send(): void; abort(): void; responseURL: string; statusText: string; getResponseHeader(): string | null; getAllResponseHeaders(): string; overrideMimeType(): void; responseType: string; responseText: string; responseXML: Document | null; }
declare var XMLHttpRequest: { prototype: XMLHttpRequest; new (): XMLHttpRequest; };
interface FormData { append(): void; delete(): void; get(): File | string | null; getAll(): Array<File | string>; has(): boolean; set(): void; forEach(): any; entries(): any; keys(): any; values(): any; }
declare var FormData: { prototype: FormData; new (): FormData; };
interface ProgressEvent extends Event {  }
declare var ProgressEvent: { prototype: ProgressEvent; new (): ProgressEvent; };
declare function getComputedStyle(): CSSStyleProperties;
declare function matchMedia(): MediaQueryList;
declare var screen: Screen;
declare var visualViewport: VisualViewport | null;
declare function moveTo(): void;
declare function moveBy(): void;
declare function resizeTo(): void;
declare function resizeBy(): void;
declare function scroll(): Promise<void>;
declare function scrollTo(): Promise<void>;
declare function scrollBy(): Promise<void>;
declare var event: Event | void;
declare function fetchLater(): FetchLaterResult;
declare var window: Window;
declare var self: Window;
declare var document: Document;
declare var name: string;
declare var location: Location;
declare var history: History;
declare var navigation: Navigation;
declare var customElements: CustomElementRegistry;
declare var locationbar: BarProp;
declare var menubar: BarProp;
declare var personalbar: BarProp;
declare var scrollbars: BarProp;
declare var statusbar: BarProp;
declare var toolbar: BarProp;
declare var status: string;
declare function close(): void;
declare function stop(): void;
declare function focus(): void;
declare function blur(): void;
declare var frames: Window;
declare var top: Window | null;
declare var parent: Window | null;
declare var frameElement: Element | null;
declare function open(): Window | null;
declare var navigator: Navigator;
declare var clientInformation: Navigator;
declare function alert(): void;
declare function confirm(): boolean;
declare function prompt(): string | null;
declare function print(): void;
declare function postMessage(): void;
declare function captureEvents(): void;
declare function releaseEvents(): void;
declare var external: External;
declare function getSelection(): Selection | null;
declare function addEventListener(a0: string, a1: ((event: Event) => any) | null): void;
declare function removeEventListener(a0: string, a1: ((event: Event) => any) | null): void;
declare function dispatchEvent(): boolean;
declare function fetch(): Promise<Response>;
declare var performance: Performance;
declare var origin: string;
declare function reportError(): void;
declare function btoa(): string;
declare function atob(): string;
declare function setTimeout(): number;
declare function clearTimeout(): void;
declare function setInterval(): number;
declare function clearInterval(): void;
declare function queueMicrotask(): void;
declare function createImageBitmap(): Promise<ImageBitmap>;
declare function structuredClone(): any;
declare var indexedDB: IDBFactory;
declare var crypto: Crypto;
declare function requestAnimationFrame(a0: ((time: number) => any)): number;
declare function cancelAnimationFrame(): void;
declare var sessionStorage: Storage;
declare var localStorage: Storage;
