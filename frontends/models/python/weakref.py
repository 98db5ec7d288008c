class ref:
    def __init__(self, target: _Value, callback: _Value = _NOTHING) -> None:
        self.__target = target
        _escape(callback)

    def __call__(self) -> _Value:
        return _either(self.__target, None)


def proxy(target: _Value, callback: _Value = _NOTHING) -> _Value:
    return _either(target, _INEXACT)


class WeakKeyDictionary(dict):
    pass


class WeakValueDictionary(dict):
    pass


class WeakSet(set):
    pass


WeakMethod = ref
