"""A small feed: two trains shuttle between North and South, and a bus runs on Saturdays."""

import zipfile

import railopt

WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"
CALLS = "trip_id,arrival_time,departure_time,stop_id,stop_sequence"

FILES = {
    "agency.txt": """agency_id,agency_name,agency_url,agency_timezone
rail,Valley Rail,https://example.org,Europe/Paris
road,Valley Buses,https://example.org,Europe/Paris
""",
    "routes.txt": """route_id,agency_id,route_short_name,route_long_name,route_type
main,rail,M,Main line,2
shuttle,road,,Market shuttle,3
""",
    "stops.txt": """stop_id,stop_name,stop_lat,stop_lon,parent_station
N1,North,45.2,5.0,
N2,North,45.2001,5.0,
NA,Halfway,45.1,5.0,
S,South,45.0,5.0,
""",
    "calendar.txt": f"""{WEEK}
week,1,1,1,1,1,0,0,20240101,20240131
sat,0,0,0,0,0,1,0,20240101,20240131
""",
    "calendar_dates.txt": """service_id,date,exception_type
week,20240101,2
sat,20240101,1
""",
    "trips.txt": """route_id,service_id,trip_id,trip_short_name,block_id
main,week,a,101,one
main,week,b,102,two
main,week,c,103,three
main,week,d,104,one
shuttle,sat,e,,railopt-1
""",
    "stop_times.txt": f"""{CALLS}
a,06:00:00,06:00:00,N1,1
a,06:30:00,06:31:00,NA,2
a,07:00:00,07:00:00,S,3
b,06:30:00,06:30:00,S,1
b,07:30:00,07:30:00,N2,2
c,08:00:00,08:00:00,N1,1
c,09:00:00,09:00:00,S,2
d,23:30:00,23:30:00,S,1
d,24:30:00,24:30:00,N2,2
e,10:00:00,10:00:00,S,1
e,10:20:00,10:20:00,NA,2
""",
}


def files(**changes):
    """The feed's files as bytes. `stops=None` leaves stops.txt out."""
    merged = FILES | {f"{name}.txt": content for name, content in changes.items()}
    return {
        name: content.encode() if isinstance(content, str) else content
        for name, content in merged.items()
        if content is not None
    }


def write_feed(folder, inside="", **changes):
    path = folder / "valley.zip"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files(**changes).items():
            archive.writestr(inside + name, content)
    return path


def read_feed(folder, settings=None, **changes):
    return railopt.load(write_feed(folder, **changes), **(settings or {}))
