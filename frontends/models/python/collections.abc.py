"""The abstract classes, with the methods that they mix in."""

from abc import ABC


class Iterable(ABC):
    __structural = True


Callable = Collection = Container = Generator = Hashable = Iterator = Reversible = Sized = Iterable


class Mapping(ABC):
    def get(self, key, default=None):
        return _either(self[key], default)

    def keys(self):
        return [key for key in self]

    def values(self):
        return [self[key] for key in self]

    def items(self):
        return [(key, self[key]) for key in self]


class MutableMapping(Mapping):
    clear = _nothing
    pop = Mapping.get

    def popitem(self):
        return _element(self.items())

    def setdefault(self, key, default=None):
        self[key] = default
        return self[key]

    def update(self, other=_NOTHING, /, **named):
        for key, value in dict(other, **named).items():
            self[key] = value
