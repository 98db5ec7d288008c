class ABCMeta(type):
    def register(cls, subclass: _Value) -> _Value:
        return subclass


class ABC:
    @classmethod
    def register(cls, subclass: _Value) -> _Value:
        return subclass


def abstractmethod(function: _Value) -> _Value:
    return function
