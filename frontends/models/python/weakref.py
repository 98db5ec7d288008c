class ref:
    def __init__(self, target, callback=_NOTHING):
        self.__target = target
        _escape(callback)

    def __call__(self):
        return _either(self.__target, None)


def proxy(target, callback=_NOTHING):
    return _either(target, _INEXACT)


class WeakKeyDictionary(dict):
    pass


class WeakValueDictionary(dict):
    pass


class WeakSet(set):
    pass


WeakMethod = ref
