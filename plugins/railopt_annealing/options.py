"""What ``--option`` can set."""

from railopt.plugin import column, record


@record
class Options:
    moves: int | None = column(
        "Changes that each thread tries. By default, to suit the problem and the time limit.",
        default=None,
        minimum=1,
    )
