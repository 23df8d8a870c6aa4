"""Formats and commands from a plugin."""

from railopt.plugin import Command, Format, Reading, Reply, column, hookimpl, record, using


@record
class Options:
    minutes: int = column("How long each trip takes.", default=30)


def read(path, options):
    trips = [
        {
            "id": hour,
            "from": "A",
            "to": "A",
            "depart": f"{hour}:00",
            "arrive": f"{hour}:{options.minutes}",
        }
        for hour in path.read_text().split()
    ]
    document = {"kind": "fleet", "version": 1, "trips": trips}
    return Reading(document, lambda place: f"word {place[1] + 1}")


def greet(args):
    print("chatter")
    return Reply(f"Hello, {args.whom}", {"greeted": args.whom})


class Plugin:
    @hookimpl
    def railopt_formats(self):
        yield Format(name="hours", suffixes=(".hours",), options=Options, read=read)

    @hookimpl
    def railopt_commands(self):
        yield Command(
            name="greet", summary="", configure=lambda p: p.add_argument("whom"), run=greet
        )


def test_a_reader_gets_its_options_and_places_its_errors(cli, tmp_path):
    path = tmp_path / "day.hours"
    path.write_text("8 9")
    with using(Plugin()):
        settings = ("--set", "minutes=50", "--set", "turnaround_minutes=15")
        assert cli("solve", path, *settings, "--json").json["objective"] == 2
        path.write_text("8 nine")
        assert "day.hours: word 2: must be a clock time" in cli("solve", path).err


def test_a_command_gets_json_for_free_and_cannot_spoil_it(cli):
    with using(Plugin()):
        assert cli("greet", "you", "--json").json == {"greeted": "you"}
    assert cli("greet", "you").status == 2
