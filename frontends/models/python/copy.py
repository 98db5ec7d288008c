"""A copy is taken for its original, which is in doubt as to which of the two it is."""


def copy(original, memo=_NOTHING):
    return _either(original, _INEXACT)


deepcopy = copy
