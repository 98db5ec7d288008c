class ContextVar:
    name = _TEXT
    reset = _nothing

    def __init__(self, name, *, default=_NOTHING):
        self.__held = default

    def get(self, default=_NOTHING):
        return _either(self.__held, default)

    def set(self, value):
        self.__held = value
        return _UNKNOWN
