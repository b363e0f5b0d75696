"""Monte Carlo work cut into pieces, so that memory stays small however many traces are asked."""


def batch_sizes(count: int, length: int, values_at_once: int = 2**20) -> list[int]:
    """How many traces of ``length`` to make at a time, to have ``count`` in all."""
    size = max(1, values_at_once // length)
    return [min(size, count - start) for start in range(0, count, size)]
