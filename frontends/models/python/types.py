class SimpleNamespace:
    def __init__(self, other=_NOTHING, /, **named):
        _copy_items(vars(self), other)
        _copy_items(vars(self), named)


def MappingProxyType(mapping):
    return _either(mapping, _INEXACT)


def MethodType(function, receiver):
    return lambda *arguments, **keywords: function(receiver, *arguments, **keywords)
