from ...golden.logic import COUNT, ORDER, Word, every, joined, some, total

__all__ = ["COUNT", "ORDER", "Word", "every", "joined", "some", "total"]
