class SimpleNamespace:
    def __init__(self, other: _Value = _NOTHING, /, **named: _Value) -> None:
        _copy_items(vars(self), other)
        _copy_items(vars(self), named)


def MappingProxyType(mapping: _Value) -> _Value:
    return _either(mapping, _INEXACT)


def MethodType(function: _Value, receiver: _Value) -> _Value:
    return lambda *arguments, **keywords: function(receiver, *arguments, **keywords)
