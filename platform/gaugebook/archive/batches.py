"""One method put to many series."""

from collections.abc import Iterator, Sequence

from gaugebook.assessment.discoveries import Families, Family
from gaugebook.registry.registry import Registry
from gaugebook.runs.batch import Attempt, Batch


class RunBatch(Batch[Attempt]):
    """Runs that are made as they are iterated. No more than a p-value is kept of each."""

    def __init__(
        self,
        registry: Registry,
        attempts: Iterator[Attempt],
        total: int,
        passed_over: Sequence[str],
    ) -> None:
        super().__init__(attempts, total, passed_over)
        self._families = Families(registry)

    def __next__(self) -> Attempt:
        attempt = super().__next__()
        if attempt.run is not None:
            self._families.add(attempt.run, attempt.method, attempt.method)
        return attempt

    @property
    def families(self) -> list[Family]:
        """The test with its false-discovery control over the series, once all have been run."""
        return self._families.several()
