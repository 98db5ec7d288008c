"""A match is unknown. Only a replacement may be a function."""


class Pattern:
    pattern = flags = groups = groupindex = _UNKNOWN
    match = fullmatch = search = findall = finditer = scanner = _unseen
    split = str.split

    def sub(self, repl, string, count=_NOTHING):
        repl(_UNKNOWN)
        return _TEXT

    def subn(self, repl, string, count=_NOTHING):
        repl(_UNKNOWN)
        return _TEXT, _NUMBER


_COMPILED = Pattern()


def compile(pattern, flags=_NOTHING):
    return _COMPILED


def sub(pattern, repl, string, count=_NOTHING, flags=_NOTHING):
    repl(_UNKNOWN)
    return _TEXT


def subn(pattern, repl, string, count=_NOTHING, flags=_NOTHING):
    repl(_UNKNOWN)
    return _TEXT, _NUMBER


match = fullmatch = search = findall = finditer = _unseen
split = _COMPILED.split
escape = _text
