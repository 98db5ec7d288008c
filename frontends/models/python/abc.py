class ABCMeta(type):
    pass


class ABC:
    @classmethod
    def register(cls, subclass):
        return subclass


def abstractmethod(function):
    return function
