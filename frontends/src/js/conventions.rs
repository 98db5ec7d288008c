//! What the common tools do, as data. Each table is keyed by the name of the package that brings the tool in.

/// They bundle for a browser.
pub(super) const BUNDLERS: &str = "vite webpack parcel @rspack/core @rsbuild/core browserify react-scripts \
    @vue/cli-service @angular/core next nuxt astro gatsby @sveltejs/kit @remix-run/dev svelte vue";

/// They run the same code on a server too.
pub(super) const UNIVERSAL: &str = "next nuxt astro gatsby @sveltejs/kit @remix-run/dev @react-router/dev electron";

/// They bundle with Metro.
pub(super) const NATIVE: &str = "react-native expo";

/// They turn ES modules into something else, and then honour `__esModule`.
pub(super) const COMPILERS: &str = "@babel/core @swc/core typescript tsx esbuild rollup tsup jest vitest jiti esm";

/// They add an export condition of their own.
pub(super) const CONDITIONS: [(&str, &str); 2] = [("svelte", "svelte"), ("solid-js", "solid")];

/// A specifier's first part, and the folders that it may stand for.
pub(super) const ALIASES: [(&str, &str, &[&str]); 8] = [
    ("@sveltejs/kit", "$lib", &["src/lib"]),
    ("nuxt", "~", &["app", "."]),
    ("nuxt", "@", &["app", "."]),
    ("nuxt", "~~", &["."]),
    ("nuxt", "@@", &["."]),
    ("nuxt", "#shared", &["shared"]),
    ("@vue/cli-service", "@", &["src"]),
    ("parcel", "~", &["."]),
];

/// How the specifiers start that the tool answers itself, with no file.
pub(super) const VIRTUAL: [(&str, &str); 7] = [
    ("@sveltejs/kit", "$app/ $env/ $service-worker ./$types"),
    ("nuxt", "#"),
    ("vite", "/@ @vite/"),
    ("unplugin-icons", "~icons/"),
    ("unocss", "uno.css"),
    ("vite-plugin-pages", "~pages ~react-pages"),
    ("@docusaurus/core", "@docusaurus/ @theme @site/ @generated/"),
];

/// The name of the tool's settings, less the extension. They may hold aliases.
pub(super) const SETTINGS: [(&str, &str); 8] = [
    ("vite", "vite.config"),
    ("vitest", "vitest.config"),
    ("webpack", "webpack.config"),
    ("@rspack/core", "rspack.config"),
    ("@sveltejs/kit", "svelte.config"),
    ("nuxt", "nuxt.config"),
    ("astro", "astro.config"),
    ("@vue/cli-service", "vue.config"),
];

/// With one of these after its `?`, an import gives a string.
pub(super) const TEXT_QUERIES: &str = "raw url inline no-inline";

/// Where a build puts its output, if no setting says.
pub(super) const OUTPUT_FOLDERS: &str = "dist build lib out .next .nuxt .output .svelte-kit";

/// A script in one of these folders, or with one of these words in its name, runs under Node whatever the project is.
pub(super) const NODE_FOLDERS: &str = "server scripts bin backend";
pub(super) const NODE_WORDS: &str = "config server";

/// A script that uses one of the globals gets the declarations of the first of the packages that is installed.
pub(super) const GLOBAL_TYPES: [(&str, &str); 4] = [
    (
        "describe it test expect beforeEach jest vi",
        "vitest/globals @types/jest @types/mocha @types/jasmine @jest/globals",
    ),
    ("cy Cypress", "cypress"),
    ("$ jQuery", "@types/jquery"),
    ("chrome", "@types/chrome"),
];
/// Its exports are the globals.
pub(super) const EXPORTS_GLOBALS: &str = "@jest/globals";

/// A script that uses one of these gets the declarations of the browser, wherever it runs.
pub(super) const WEB_GLOBALS: &str = "window document navigator location localStorage sessionStorage fetch URL \
    URLSearchParams AbortController TextDecoder TextEncoder HTMLElement Element Event Request Response FormData";

/// The modules of Node for which a build for browsers has only an empty stub.
pub(super) const NODE_ONLY: &str = "fs os net tls dns zlib child_process";

/// With a method of one of these objects, a test puts a mock in a module's place.
pub(super) const MOCKERS: &str = "vi vitest jest mock";
pub(super) const MOCKING: &str = "mock doMock setMock unstable_mockModule module";
/// A function has these once it is mocked, which a runner's settings may do to any.
pub(super) const MOCK_MEMBERS: &str = "mock mockClear mockReset mockRestore mockImplementation \
    mockImplementationOnce mockName mockReturnThis mockReturnValue mockReturnValueOnce mockResolvedValue \
    mockResolvedValueOnce mockRejectedValue mockRejectedValueOnce";
/// A function that is handed to one of these may be meant to throw.
pub(super) const EXPECTS_THROW: &str = "throws throwsAsync rejects raises expect assertThrows assert_throws_js";
pub(super) const ASSERTIONS: &str = "assert expect t ok";

/// What tests whether a key is an object's own, by the names that the language, compilers and utility libraries give it.
pub(super) const OWN_KEY_TESTS: &str = "hasOwnProperty hasOwn hasOwnProp has own hop hasProp __hasProp __hasOwnProp \
    _hasOwnProperty _has hasProperty propertyIsEnumerable";

/// What the global object is called.
pub(super) const GLOBAL_OBJECTS: &str = "window self global globalThis root";
/// A script that uses one of these may run in a browser or a test runner.
pub(super) const SIGNS_OF_HOSTS: &str = "window document self navigator describe it test suite QUnit";
/// The options and plug-ins of linters and bundlers whose keys are globals.
pub(super) const DEFINES_GLOBALS: &str = "globals define DefinePlugin ProvidePlugin";
/// The files in which linters list globals, and the fields of a manifest that do.
pub(super) const LINTER_FILES: &str = ".eslintrc.json .eslintrc .jshintrc .oxlintrc.json";
pub(super) const LINTER_FIELDS: &str = "eslintConfig jshintConfig standard semistandard xo jest";
/// Where a project keeps the declarations of its globals.
pub(super) const AMBIENT_FILES: &str = "*.d.ts {src,app,types,typings,@types,test,tests}/**/*.d.ts";
/// They import names by themselves, or run scripts among globals of their own.
pub(super) const INJECTS_NAMES: &str = "nuxt nitropack nitro unplugin-auto-import unimport wxt astro-auto-import \
    meteor-node-stubs sails hexo zx codeceptjs @wdio/cli detox jest-puppeteer truffle @rollup/plugin-inject";

/// The methods that call their first argument before they return, with their second as `this`.
pub(super) const CALLS_AT_ONCE: &str = "forEach map flatMap filter some every find findIndex findLast";
/// They call their first argument later, with no `this`.
pub(super) const CALLS_UNBOUND: &str = "requestAnimationFrame nextTick queueMicrotask then catch finally";
/// They do so with an object of their own as `this`.
pub(super) const TIMERS: &str = "setTimeout setInterval setImmediate";
/// They call their second argument with another object as `this`.
pub(super) const LISTENS: &str = "addEventListener addListener on once";
/// What objects are called whose members a user or a client decides, and those members.
pub(super) const INPUTS: [(&str, &str); 3] = [
    ("process", "argv env"),
    ("req request ctx", "params query body headers cookies"),
    ("location", "hash search pathname href"),
];
/// A call of one of their methods comes back, and changes nothing that matters.
pub(super) const HARMLESS_CALLEES: &str = "console Math JSON";

pub(super) fn is_among(word: &str, words: &str) -> bool {
    words.contains(word) && words.split(' ').any(|other| other == word)
}
