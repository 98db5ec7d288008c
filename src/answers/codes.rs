/// Each code of a finding, and what it means. Each has a page in `docs/reference/findings`.
pub(crate) const CODES: [(&str, &str); 15] = [
    ("missing-property", "A property that is not there is called or dereferenced."),
    ("not-callable", "What is called is not a function."),
    ("nullish-access", "A property of null or undefined is read or written."),
    ("missing-export", "A name is imported from an ES module that does not export it."),
    ("unresolved-import", "An import names no file and no installed package."),
    ("open-obligation", "An access or a call could be neither proved nor refuted."),
    ("syntax", "A file cannot be parsed."),
    ("limit", "A file is past one of the analysis's limits."),
    ("unreadable", "A file or a folder cannot be read."),
    ("type-mismatch", "A term of a typed language does not have the type that is expected."),
    ("missing-member", "A term or a type of a typed language selects a member that is not declared."),
    ("ill-formed-type", "A written type has no meaning."),
    ("annotation", "An annotation is missing, misplaced or malformed."),
    ("unchecked", "An annotated script has a construct that is not checked."),
    ("undecided", "The search for a derivation ran out of its budget."),
];
