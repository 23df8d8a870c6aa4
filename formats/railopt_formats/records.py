"""The fields of a problem or a plan, for the formats that take any kind."""

from railopt.plugin import Column, columns


def tables_of(record: type) -> list[Column]:
    return [each for each in columns(record) if each.type == "table"]


def settings_of(record: type) -> list[Column]:
    return [each for each in columns(record) if each.type != "table"]
