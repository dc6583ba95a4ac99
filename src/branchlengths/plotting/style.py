"""The book's colours and matplotlib settings."""

from collections.abc import Callable, Sequence
from types import MappingProxyType
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.figure import Figure

#: Okabe and Ito's colours, which stay distinct for colour-blind readers, by what they stand for.
COLORS = MappingProxyType(
    {
        "pendant": "#D55E00",
        "interior": "#0072B2",
        "level": "#009E73",
        "paper": "#CC79A7",
        "ink": "#222222",
        "faint": "#AAAAAA",
    }
)

SETTINGS: dict[Any, Any] = {
    "figure.figsize": (6.4, 3.2),
    "figure.dpi": 100,
    "figure.facecolor": "white",
    "figure.constrained_layout.use": True,
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    # Purples, for series that must not be mistaken for a kind of branch.
    "axes.prop_cycle": cycler(color=["#222222", "#762A83", "#B591C4", "#888888"]),
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "lines.markersize": 4.5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}


def use_style() -> None:
    """Make the book's figure style matplotlib's default. Nothing else changes its settings."""
    mpl.rcParams.update(SETTINGS)


def axes_or_new(ax: Axes | None) -> Axes:
    """Return the given axes, or those of a new figure."""
    if ax is not None:
        return ax
    from matplotlib import pyplot as plt

    return plt.subplots()[1]


def three_axes(
    ax: Sequence[Axes] | None, divide: Callable[[Figure], Sequence[Axes]], parts: str, **size: Any
) -> Sequence[Axes]:
    """Return the given axes for three `parts`, or those into which a new figure is divided."""
    if ax is None:
        from matplotlib import pyplot as plt

        return divide(plt.figure(layout="constrained", **size))
    if isinstance(ax, Axes) or len(ax) != 3:
        raise ValueError(f"ax must hold three axes: for {parts}.")
    return ax
