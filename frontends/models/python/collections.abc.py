"""The abstract classes, with the methods that they mix in."""

from abc import ABC


class Iterable(ABC):
    __structural = True


Callable = Collection = Container = Generator = Hashable = Iterator = Reversible = Sized = Iterable


class Mapping(ABC):
    def get(self, key: _Value, default: _Value = None) -> _Value:
        return _either(self[key], default)  # type: ignore[index]

    def keys(self) -> _Value:
        return [key for key in self]  # type: ignore[attr-defined]

    def values(self) -> _Value:
        return [self[key] for key in self]  # type: ignore[attr-defined, index]

    def items(self) -> _Value:
        return [(key, self[key]) for key in self]  # type: ignore[attr-defined, index]


class MutableMapping(Mapping):
    clear = _nothing
    pop = Mapping.get

    def popitem(self) -> _Value:
        return _element(self.items())

    def setdefault(self, key: _Value, default: _Value = None) -> _Value:
        self[key] = default  # type: ignore[index]
        return self[key]  # type: ignore[index]

    def update(self, other: _Value = _NOTHING, /, **named: _Value) -> None:
        for key, value in dict(other, **named).items():
            self[key] = value  # type: ignore[index]
