"""What ``--option`` can set."""

from railopt.plugin import column, record


@record
class Options:
    patience: int = column(
        "The changes that a route phase tries before it gives up.", default=12, minimum=1
    )
    paths: int = column(
        "The shortest paths of each pair of stations that weigh the first guideways.",
        default=4,
        minimum=2,
        maximum=100,
    )
    starts: int = column(
        "Descents from different first routes. A starting plan gets one.", default=5, minimum=1
    )
    trials: int | None = column(
        "Stop after this many rounds of assignment. By default, to suit the problem or time limit.",
        default=None,
        minimum=1,
    )
