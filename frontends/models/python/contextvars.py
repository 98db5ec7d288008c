class ContextVar:
    name = _TEXT
    reset = _nothing

    def __init__(self, name: _Value, *, default: _Value = _NOTHING) -> None:
        self.__held = default

    def get(self, default: _Value = _NOTHING) -> _Value:
        return _either(self.__held, default)

    def set(self, value: _Value) -> _Value:
        self.__held = value
        return _UNKNOWN
