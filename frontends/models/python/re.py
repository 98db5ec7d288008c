"""A match is unknown. Only a replacement may be a function."""


class Pattern:
    pattern = flags = groups = groupindex = _UNKNOWN
    match = fullmatch = search = findall = finditer = scanner = _unseen
    split = str.split

    def sub(self, repl: _Value, string: _Value, count: _Value = _NOTHING) -> _Value:
        repl(_UNKNOWN)
        return _TEXT

    def subn(self, repl: _Value, string: _Value, count: _Value = _NOTHING) -> _Value:
        repl(_UNKNOWN)
        return _TEXT, _NUMBER


_COMPILED = Pattern()


def compile(pattern: _Value, flags: _Value = _NOTHING) -> _Value:
    return _COMPILED


def sub(pattern: _Value, repl: _Value, string: _Value, count: _Value = _NOTHING, flags: _Value = _NOTHING) -> _Value:
    repl(_UNKNOWN)
    return _TEXT


def subn(pattern: _Value, repl: _Value, string: _Value, count: _Value = _NOTHING, flags: _Value = _NOTHING) -> _Value:
    repl(_UNKNOWN)
    return _TEXT, _NUMBER


match = fullmatch = search = findall = finditer = _unseen
split = _COMPILED.split  # type: ignore[misc]
escape = _text
