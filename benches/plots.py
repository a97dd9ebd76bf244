"""The cactus plots of the FRAT paper: how many proofs each tool finishes within a time, and within a memory."""

from collections.abc import Sequence

from matplotlib.figure import Figure
from measure import Costs


def cactus(name: str, title: str, costs: Costs, labels: Sequence[str]) -> None:
    figure = Figure(figsize=(9, 3.4), layout="constrained")
    figure.suptitle(title)
    for axes, field, unit in zip(figure.subplots(1, 2), ["seconds", "megabytes"], ["seconds", "peak MB"], strict=True):
        for label, marker in zip(labels, "s^o", strict=True):
            if values := sorted(getattr(row[label], field) for row in costs.values() if label in row):
                axes.plot(
                    range(1, len(values) + 1),
                    values,
                    marker=marker,
                    label=f"frat, {label}" if "thread" in label else label,
                )
        axes.set(xlabel="proofs", ylabel=unit, ylim=(0, None))
        axes.grid(alpha=0.3)
        axes.legend()
    figure.savefig(f"{name}.png", dpi=90)
