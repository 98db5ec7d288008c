"""A copy is taken for its original, which is in doubt as to which of the two it is."""


def copy(original: _Value, memo: _Value = _NOTHING) -> _Value:
    return _either(original, _INEXACT)


deepcopy = copy
