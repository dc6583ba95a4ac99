"""The start and the end of a command that reports on trees."""

from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import IO, Any

from .. import _checks
from ..inference.replicates import check_replicates
from . import table
from .figures import Draw, figure_file
from .inputs import Selection, select_trees
from .output import encoded, whole_file


def check_tests(args: Namespace) -> None:
    """Refuse bad values for the flags of `options.shared.add_tests`."""
    check_replicates(args.replicates, "--replicates")
    if args.test_trees is not None:
        _checks.count("--test-trees", args.test_trees)


@dataclass(frozen=True)
class Report:
    """The trees to report on, and the places where the report and its figure go."""

    selection: Selection
    save_figure: Callable[[Draw], None]
    _args: Namespace
    _output: IO[bytes]

    @property
    def tabled(self) -> bool:
        """Whether each tree gets a row, as it does on request or if the trees' tips differ."""
        return bool(self._args.each or self._args.csv) or self.selection.kind == "collection"

    def assumptions(self) -> dict[str, Any]:
        """Return the keys with which every JSON starts: the data, and the flags that bear on it."""
        flags = (flag for flag in ("rng", "condition", "total", "replicates") if flag in self._args)
        given = {flag: getattr(self._args, flag) for flag in flags}
        return self.selection.summary() | given | {"trees": self.selection.size}

    def failure(self, rows: Sequence[table.Row], done: str) -> ValueError:
        """Make the error for when no tree could be `done`, such as "fitted"."""
        selection, first = self.selection, next(row for row in rows if row["problem"])
        name = table.row_name(first, len(selection.files) > 1)
        where = f"no tree could be {done}. At {name}: " * (selection.size > 1)
        return ValueError(f"{selection.title}: {where}{first['problem']}")

    def write(
        self, text: str, data: Mapping[str, Any], rows: Sequence[table.Row], notes: Sequence[str]
    ) -> None:
        """Write the `data` as JSON, or the `rows` as CSV, or else a heading, `notes` and `text`."""
        if self._args.json:
            text = table.as_json(data)
        elif self._args.csv:
            text = table.as_csv(rows)
            self.selection.tell_burnin()
        else:
            heading = map(table.paragraph, [*self.selection.heading(), *notes])
            text = "\n".join([*heading, text, ""])
        self._output.write(encoded(text))


@contextmanager
def open_report(args: Namespace) -> Iterator[Report]:
    """Act on the flags of `options.shared.add_report`, and refuse a bad file before any work."""
    with (
        figure_file(args) as save_figure,
        whole_file(args.output, args) as output,
        select_trees(args) as selection,
    ):
        yield Report(selection, save_figure, args, output)
