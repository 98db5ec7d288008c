/// Each code of a finding, what it means, and what to do about it. Each has a page in `docs/reference/findings`.
pub(crate) const CODES: [(&str, &str, &str); 20] = [
    (
        "missing-property",
        "A property that is not there is called or dereferenced.",
        "Correct the name, set the property before this use, or test for it first.",
    ),
    (
        "not-callable",
        "What is called is not a function, or what is constructed is no constructor.",
        "Call the right value, such as the default export and not the module, or guard the call with `?.()`.",
    ),
    (
        "nullish-access",
        "A property of null or undefined is read or written.",
        "Give the value first, test for it, or use `?.`.",
    ),
    (
        "missing-export",
        "A name is imported from a module that does not export it.",
        "Correct the name, or export it from that module.",
    ),
    ("undefined-name", "A variable is used that nothing declares.", "Correct the name, or declare or import it."),
    (
        "uninitialized",
        "A variable or an import is used before its declaration has run.",
        "Move the use below the declaration. For an import, break the cycle between the modules.",
    ),
    (
        "const-assignment",
        "A constant or an import is assigned.",
        "Declare the variable with `let`. Only the module that exports a variable can change it.",
    ),
    (
        "not-iterable",
        "What is iterated over, spread or taken apart as an array has no iterator.",
        "Use `Object.entries` for an object, and `await` for a promise.",
    ),
    (
        "unresolved-import",
        "An import names no file and no installed package.",
        "Correct the path, or install the package. Until then the imported value is unknown.",
    ),
    (
        "open-obligation",
        "An access or a call could be neither proved nor refuted.",
        "Nothing need be wrong here. The notes say what is not known, and a test of the value may settle it.",
    ),
    (
        "syntax",
        "A file cannot be parsed.",
        "Correct the file. If it is not meant to parse, list it under `exclude` in isopath.toml.",
    ),
    (
        "limit",
        "A file is past one of the analysis's limits.",
        "Split the file, or list it under `exclude` in isopath.toml.",
    ),
    (
        "unreadable",
        "A file or a folder cannot be read.",
        "Remove the cause that the message gives, or list the file under `exclude` in isopath.toml.",
    ),
    (
        "type-mismatch",
        "A term of a typed language does not have the type that is expected.",
        "Change the term or the type. `isopath why` shows the rules that lead to the goal that fails.",
    ),
    (
        "missing-member",
        "A term or a type of a typed language selects a member that is not declared.",
        "Correct the name, or add the member to the annotation, which hides all that it does not mention.",
    ),
    ("ill-formed-type", "A written type has no meaning.", "Correct the type as the message says."),
    (
        "annotation",
        "An annotation is missing, misplaced or malformed.",
        "Write the type in a comment right after the name that it describes.",
    ),
    (
        "unchecked",
        "An annotated script has a construct that cannot be checked.",
        "Rewrite the construct, or move it to a file without annotations.",
    ),
    (
        "assumed",
        "The check of an annotated script takes something on trust.",
        "Test for what is assumed, or give a fallback.",
    ),
    (
        "undecided",
        "The search for a derivation ran out of its budget.",
        "Ascribe the steps between the two types, so that each goal is smaller.",
    ),
];
