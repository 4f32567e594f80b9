"""Finds each row's interval from whichever columns the file has for it."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from rampwatch.engine.arrays import Bools, Ints
from rampwatch.engine.clock import PACIFIC, clock_name
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import stamps, values
from rampwatch.engine.sources.cells.context import refuse
from rampwatch.engine.sources.cells.local_time import Hints, in_utc
from rampwatch.engine.sources.option_checks import OptionError
from rampwatch.engine.sources.own_layout import hours, lengths
from rampwatch.engine.sources.own_layout.layout import HOURS, Layout
from rampwatch.engine.sources.own_layout.vocabulary import edge_in
from rampwatch.engine.sources.reader import Options

_CLOCK_ALONE = r"(?i)\d\d?(?::\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]\.?m\.?)?| ?[ap]\.?m\.?)(?: ?[a-z+-]\S*)?"


def timezone_note(zone: str) -> str:
    return f"Times without a zone are read as {zone}."


@dataclass
class Times:
    """The times of one section of a file."""

    layout: Layout
    text: dict[str, pd.Series]
    """By our name for the column."""
    rows: pd.DataFrame
    """The typed columns other than times."""
    is_blank: Bools
    file: str
    options: Options
    _names: dict[str, str] = field(default_factory=dict)
    """For a column that turned out to be another, its name in the layout."""
    placeholders: Bools = field(init=False)
    """Set by `intervals`: the rows without values that stand for the hour which spring skips."""

    def instants(self, name: str) -> pd.Series:
        """A column of times, in UTC."""
        text = self._with_day(name)
        walls, zones = self._read(name, text)
        return self._in_utc(walls, zones, text)

    def intervals(self) -> tuple[pd.Series, pd.Series | None]:
        """Each row's start in UTC, and its length in minutes where that is needed or known."""
        starts, minutes = self._starts(lengths.declared(self.layout.table, self.rows, self.options))
        if minutes is None and lengths.COLUMN in self.layout.table.names:
            minutes = self._inferred(starts)
        return starts, minutes

    def spacing(self, starts: pd.Series) -> pd.Series:
        """Each row's length in minutes, in a table that keeps none."""
        if self.options.interval_minutes:
            return pd.Series(self.options.interval_minutes, starts.index)
        return lengths.inferred(starts, pd.Series(self._series, starts.index).astype("str"), self.file, self.options)

    def _starts(self, minutes: pd.Series | None) -> tuple[pd.Series, pd.Series | None]:
        text = self.text
        hour = next((name for name in HOURS if name in text), None)
        stamp = next((name for name in ("interval_start", "timestamp", "time_of_day") if name in text), None)
        if hour and stamp and stamp != "time_of_day" and "trade_day" not in text and self._is_day_alone(stamp):
            text["trade_day"], stamp = text.pop(stamp), None
        if hour == "hour" and not stamp and text[hour].str.contains(r"(?i):|\d ?[ap]m").any():
            hour, stamp = None, hour
        if stamp and "interval_end" in text:
            return self._between(stamp, minutes)
        if stamp and not (hour and "interval" in text and stamp != "interval_start") and self._is_end(stamp, hour):
            self._names["interval_end"], text["interval_end"] = stamp, text.pop(stamp)
        elif stamp == "interval_start":
            return self.instants(stamp), minutes
        if "interval_end" in text:
            return self._from_ends(minutes)
        if hour and "trade_day" in text and (not stamp or "interval" in text):
            return self._from_hours(hour, minutes)
        assert stamp
        name = text[stamp].name
        remedy = f'use --map "{name}=interval_end"'
        cause = f"suggests that the column holds the ends of intervals; {remedy} or interval_start"
        refuse(text[stamp].str.contains("(?:^|[ T])24:00"), text[stamp], self.file, cause)
        if not self.layout.said.edges:
            self.options.note(f"The column {name!r} is read as the start of each interval. If it is the end, {remedy}.")
        return self.instants(stamp), minutes

    def _is_end(self, stamp: str, hour: str | None) -> bool:
        """Whether the file says that its one column of times holds ends. A header that says otherwise is refused."""
        name, match = str(self.text[stamp].name), self.layout.columns.get(stamp)
        if match and match.is_mapped and edge_in(name) == "end":
            raise OptionError(self.file, f"the column {name!r} holds ends", f'--map "{name}={stamp}"')
        edges = self.layout.said.edges
        if not match or match.is_mapped or "end" not in edges or hour == "hour_ending":
            if match and match.is_mapped and edges == {"end"} and not hour:
                self.options.note(
                    f"Warning: {self.file} says that its times are ends; they are read as starts, as mapped."
                )
            return False
        if len(edges) > 1 or stamp == "interval_start":
            remedy = f'say which with --map "{name}=interval_end" or interval_start'
            raise FileError(self.file, f"the times under {name!r} are said to be both starts and ends; {remedy}")
        return True

    def _between(self, stamp: str, minutes: pd.Series | None) -> tuple[pd.Series, pd.Series | None]:
        """Starts, checked against the ends. Those are compared on the wall clock, where a change is an hour."""
        starts, end = self.instants(stamp), self.text["interval_end"]
        walls = [self._read(name, self._with_day(name))[0] for name in (stamp, "interval_end")]
        spans = ((walls[1] - walls[0]) / pd.Timedelta(minutes=1)).round()
        if not spans.any():
            return self._from_ends(minutes) if stamp != "interval_start" else (starts, minutes)
        if minutes is None:
            return starts, ((spans - 1) % 60 + 1).where(
                spans.abs() <= 60, spans.groupby(self._series).transform("median")
            )
        cause = "is not one of this table's intervals after the start; correct it, or choose another with --table"
        refuse((spans - minutes) % 60 > 0, end, self.file, cause)
        return starts, minutes

    def _from_ends(self, minutes: pd.Series | None) -> tuple[pd.Series, pd.Series]:
        text = self._with_day("interval_end")
        walls, zones = self._read("interval_end", text)
        if text is not self.text["interval_end"]:
            walls = self._closing_midnights(walls)
        minutes = self._inferred(walls) if minutes is None else minutes
        length = pd.to_timedelta(minutes.clip(0, 1440), "min")
        self.options.note("The file gives the ends of intervals; their starts are stored.")
        # Many files label an end by the clock of its own interval, so 02:00 occurs in spring, and twice in autumn.
        try:
            starts = self._in_utc(walls, zones, text) - length
        except FileError:
            return self._in_utc(walls - length, zones, text), minutes
        if repeats := self._repeats(starts):
            with suppress(FileError):
                other = self._in_utc(walls - length, zones, text)
                starts = other if self._repeats(other) < repeats else starts
        return starts, minutes

    def _repeats(self, starts: pd.Series) -> int:
        return int(pd.DataFrame({"start": starts, "series": self._series}).duplicated().sum())

    def _in_utc(
        self, walls: pd.Series, zones: pd.Series, text: pd.Series, is_second: pd.Series | None = None
    ) -> pd.Series:
        times = in_utc(walls, zones, text, self.file, Hints(self._series, is_second, self.is_blank))
        self.placeholders = (times.isna() & walls.notna()).to_numpy()
        return times

    def _from_hours(self, kind: str, minutes: pd.Series | None) -> tuple[pd.Series, pd.Series]:
        text, interval = self.text[kind], self.text.get("interval")
        days = values.dates(self.text["trade_day"], self.file)
        refuse(days.isna(), self.text["trade_day"], self.file, "is empty; fill it in")
        zones = self._zones(kind if self._header_zone(kind) else "trade_day", days, pd.Series("", days.index))
        if kind == "hour" and len(edges := self.layout.said.edges) == 1:
            kind = "hour_ending" if "end" in edges else "hour_beginning"
        walls, is_second = hours.hour_starts(days, text, kind, zones, self._series, self.file)
        if interval is None:
            minutes = pd.Series(60, days.index) if minutes is None else minutes
            cause = "names an hour, but the row's interval is shorter; add an interval column, or map yours with --map"
            refuse(minutes < 60, text, self.file, cause)
        else:
            minutes = hours.minutes_by_count(interval, self._series, self.file) if minutes is None else minutes
            walls = walls + pd.to_timedelta(hours.minutes_past(interval, minutes, self.file), "min")
        return self._in_utc(walls, zones, text, is_second), minutes

    def _closing_midnights(self, walls: pd.Series) -> pd.Series:
        """An end of 00:00 next to the late evening of the same date closes that day."""
        by_series = walls.groupby(self._series)
        late = [
            (by_series.shift(step) - walls).between(pd.Timedelta("22h"), pd.Timedelta("1439min")) for step in (1, -1)
        ]
        return walls.mask((walls == walls.dt.normalize()) & (late[0] | late[1]), walls + pd.Timedelta(days=1))

    def _is_day_alone(self, name: str) -> bool:
        walls, _ = stamps.parse(self.text[name], self.file, values.A_TIME)
        return not (walls > walls.dt.normalize()).any()

    def _with_day(self, name: str) -> pd.Series:
        text = self.text[name]
        if "trade_day" not in self.text or not text.str.fullmatch(_CLOCK_ALONE).any():
            return text
        days = values.dates(self.text["trade_day"], self.file).dt.strftime("%Y-%m-%d").fillna("")
        # Excel saves a day's closing 24:00 as 1900-01-01 00:00.
        clocks = text.str.replace(r"^1900-01-01(?: 00:00:00)?$", "24:00", regex=True)
        return (days + " " + clocks).where(text != "", "").rename(text.name)

    def _read(self, name: str, text: pd.Series) -> tuple[pd.Series, pd.Series]:
        is_series = "interval_start" in self.layout.table.names
        walls, named = stamps.parse(text, self.file, values.A_TIME, consecutive=is_series)
        return walls, self._zones(name, walls, named)

    def _zones(self, name: str, walls: pd.Series, zones: pd.Series) -> pd.Series:
        """The cell's own zone, else its row's, its header's, the user's, the title's or the market's."""
        said, given = self._header_zone(name), self.options.timezone
        if "time_zone" in self.text and said != "UTC":
            text = self.text["time_zone"]
            found = text.map({cell: stamps.zone_named(cell) if cell else "" for cell in text.unique()})
            refuse(
                found.isna(), text, self.file, "is not a time zone such as PDT, -07:00 or America/Denver; correct it"
            )
            zones = zones.where(zones != "", found)
        is_open = (zones == "") & walls.notna()
        if not is_open.any():
            return zones.where(zones != "", "UTC")
        if given and (said == "UTC" or "/" in said) and not stamps.is_same_clock(said, given):
            if not any(edge_in(other) or "time" in other.casefold() for other in self.layout.unknown):
                raise OptionError(self.file, f"the column {self.text[name].name!r} is in {said}", f"--timezone {given}")
        elif given:
            self.options.note(timezone_note(given))
            if others := [zone for zone in self.layout.said.zones if zone != given]:
                self.options.note(f"{self.file} speaks of {', '.join(others)}, but --timezone decides.")
            return zones.where(zones != "", given)
        said = said or self._stated_zone()
        if said.startswith("UTC") or "/" in said:
            return zones.where(zones != "", said)
        if said:
            return zones.where(zones != "", self._fixed_zone(name, walls[is_open], said))
        areas = self.rows["area"].fillna("") if self.layout.table.by_area else pd.Series("", zones.index)
        for clock in sorted({clock_name(self.options.zone_of(area)) for area in areas[is_open].unique()}):
            self.options.note(
                f"Times without a zone are read on the market's clock ({clock}); --timezone changes that."
            )
        return zones.where(
            zones != "", areas.map({area: self.options.zone_of(area) for area in areas.unique()}).fillna(PACIFIC)
        )

    def _header_zone(self, name: str) -> str:
        match = self.layout.columns.get(self._names.get(name, name))
        return match.zone if match else ""

    def _stated_zone(self) -> str:
        named = self.layout.said.zones
        if len({stamps.PREVAILING.get(zone[0] * (zone[1:] in ("ST", "DT")), zone) for zone in named}) > 1:
            raise FileError(self.file, f"speaks of both {' and '.join(named)}; name its times' zone with --timezone")
        # PST and PDT together are the Pacific clock.
        zone = next((z for z in named if "/" in z), stamps.PREVAILING[named[0][0]]) if named[1:] else "".join(named)
        if zone:
            self.options.note(f"{self.file}: times are read as {zone}, as it says.")
        return zone

    def _fixed_zone(self, name: str, walls: pd.Series, said: str) -> str:
        """People write PST for both Pacific Standard Time and the Pacific clock, which differ in summer."""
        fixed, prevailing = stamps.zone_named(said) or "", stamps.PREVAILING[said[0]]
        walls = walls[walls.dt.year.between(1900, 2250)]
        differs = walls.dt.tz_localize(fixed) != walls.dt.tz_localize(prevailing, "NaT", "NaT")
        remedy = f"use --timezone {prevailing} or, for {said} all year, --timezone Etc/GMT+{int(fixed[4:6])}"
        refuse(
            differs, self.text[name][walls.index], self.file, f"is in a season when clocks do not show {said}; {remedy}"
        )
        return fixed

    def _inferred(self, times: pd.Series) -> pd.Series:
        if lengths.COLUMN not in self.layout.table.names:
            raise FileError(self.file, "gives the ends of intervals of unknown length; use --interval-minutes")
        return lengths.inferred(times, self.rows[self.layout.table.key[0].name], self.file, self.options)

    @cached_property
    def _series(self) -> Ints:
        keys = [name for name in self.layout.table.key_names if name in self.rows]
        return self.rows.groupby(keys, dropna=False).ngroup().to_numpy() if keys else np.zeros(len(self.rows), int)
