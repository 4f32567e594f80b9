"""CSV downloads of six reports from CAISO's OASIS. Rows are keyed on the GMT columns, never on OPR_HR."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator

import pandas as pd

from rampwatch.engine.areas import area_code
from rampwatch.engine.errors import FileError
from rampwatch.engine.sources.cells import values
from rampwatch.engine.sources.files.source_file import SourceFile
from rampwatch.engine.sources.reader import Batch, Options, Reader
from rampwatch.engine.sources.readers.named_columns import has_columns, take_columns, utc_times
from rampwatch.engine.sources.services.oasis import stated_error
from rampwatch.engine.store.tables.net_load import ACTUALS, FORECASTS
from rampwatch.engine.store.tables.prices import GAS_PRICES, PRICES
from rampwatch.engine.store.tables.transfers import TRANSFERS

_MARKETS = {"RTD": "rtd", "RTPD": "fmm"}
_RUNS = (*_MARKETS, "ACTUAL")
_HUBS = ("NP15", "SP15", "ZP26")
_PART_OF_AN_AREA = re.compile(r".*-TAC|(BANC|WALC).+")
_START = "INTERVALSTARTTIME_GMT"
_RUN_START = "MKT_RUN_START_TIME_GMT"


def _load(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    text = _only(text, "EXECUTION_TYPE", _RUNS, file, options)
    text = _whole_areas(text, "TAC_AREA_NAME", file, options)
    rows = pd.DataFrame(
        {
            "area": text["TAC_AREA_NAME"],
            "interval_start": utc_times(text[_START], file),
            "run": text["EXECUTION_TYPE"],
            "load_mw": values.numbers(text["MW"], file),
        }
    )
    return _by_run(rows)


def _renewables(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    text = _only(text, "MARKET_RUN_ID", _RUNS, file, options)
    text = _only(text, "RENEWABLE_TYPE", ("SOLAR", "WIND"), file, options)
    text = _whole_areas(text, "TRADING_HUB", file, options)
    rows = pd.DataFrame(
        {
            "area": text["TRADING_HUB"],
            "interval_start": utc_times(text[_START], file),
            "run": text["MARKET_RUN_ID"],
            "kind": text["RENEWABLE_TYPE"],
            "mw": values.numbers(text["MW"], file),
        }
    ).drop_duplicates()
    clashes = rows.dropna().duplicated(["area", "interval_start", "run", "kind"])
    values.refuse(clashes, text["MW"][clashes.index], file, "is a second value for its hub and interval; remove one")
    for kind, of_kind in rows.groupby("kind"):
        at_hub = of_kind["area"].isin(_HUBS)
        parts = [of_kind[~at_hub].drop(columns="kind")]
        if at_hub.any():
            parts.append(_california(of_kind[at_hub], kind.lower(), options))
        yield from _by_run(pd.concat(parts).rename(columns={"mw": f"{kind.lower()}_mw"}))


def _california(hubs: pd.DataFrame, kind: str, options: Options) -> pd.DataFrame:
    """The sum of the trading hubs. An interval that lacks one is missing, since a partial sum would look like a dip."""
    key = ["run", "interval_start"]
    by_hub = hubs.groupby([*key, "area"])["mw"].first().unstack().reindex(columns=list(_HUBS))
    # ZP26 had no wind in earlier years, so it counts from when the file first lists it.
    zp26_from = hubs.loc[hubs["area"] == "ZP26", "interval_start"].min()
    zp26_counts = by_hub.index.get_level_values("interval_start") >= zp26_from
    complete = by_hub["NP15"].notna() & by_hub["SP15"].notna() & (by_hub["ZP26"].notna() | ~zp26_counts)
    if not complete.all():
        options.note(f"California ISO {kind} is left empty in intervals that lack one of NP15, SP15 and ZP26.")
    totals = by_hub.sum(axis=1).where(complete).rename("mw").reset_index().assign(area="CISO")
    first_rows = hubs.index.to_series().groupby([hubs[name] for name in key]).min()
    return totals.set_axis(first_rows.to_numpy())


def _advisory_load(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    text = _only(text, "MKT_TYPE", ("RTPD",), file, options)
    text = _whole_areas(text, "BAA_GRP_ID", file, options)
    rows = pd.DataFrame(
        {
            "area": text["BAA_GRP_ID"],
            "interval_start": utc_times(text["INTERVAL_END_GMT"], file) - pd.Timedelta(minutes=15),
            "market": "fmm_advisory",
            "load_mw": values.numbers(text["VALUE"], file),
        }
    )
    if _RUN_START in text and (text[_RUN_START] != "").all():
        run = utc_times(text[_RUN_START], file)
        is_last = run == run.groupby([rows["area"], rows["interval_start"]]).transform("max")
        if not is_last.all():
            options.note("Where several market runs gave an advisory forecast for an interval, the last one is kept.")
        rows = rows[is_last]
    yield Batch(FORECASTS, rows)


def _transfers(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    text = _only(text, "MKT_TYPE", _MARKETS, file, options)
    text = _whole_areas(text, "BAA_GRP_ID", file, options)
    options.note("OASIS counts exports as positive; its transfers are stored with imports positive.")
    rows = {
        "area": text["BAA_GRP_ID"],
        "interval_start": utc_times(text["INTERVAL_START_GMT"], file),
        "market": text["MKT_TYPE"].map(_MARKETS),
        "net_import_mw": 0 - values.numbers(text["EIM_XFER_MW"], file),
    }
    yield Batch(TRANSFERS, pd.DataFrame(rows))


def _prices(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    if "MARKET_RUN_ID" in text:
        text = _only(text, "MARKET_RUN_ID", ("RTPD",), file, options)
    text = _only(text, "LMP_TYPE", ("LMP",), file, options)
    values.refuse(text["NODE"] == "", text["NODE"], file, "is empty")
    rows = {
        "node": values.names(text["NODE"], file, PRICES.key[0]),
        "interval_start": utc_times(text[_START], file),
        "price_usd_per_mwh": values.numbers(text["PRC"], file),
    }
    yield Batch(PRICES, pd.DataFrame(rows))


def _gas_prices(text: pd.DataFrame, file: str, options: Options) -> Iterator[Batch]:
    values.refuse(text["FUEL_REGION_ID"] == "", text["FUEL_REGION_ID"], file, "is empty")
    options.note("OASIS fuel prices include transport.")
    price = "price_usd_per_mmbtu"
    rows = pd.DataFrame(
        {
            "hub": values.names(text["FUEL_REGION_ID"], file, GAS_PRICES.key[0]),
            "day": values.dates(text["OPR_DT"], file),
            price: values.numbers(text["PRC"], file),
        }
    )
    if "OPR_HR" in text:
        rows = rows[~rows.assign(hour=text["OPR_HR"]).duplicated()]
        by_day = rows.groupby(["hub", "day"])[price]
        varies = by_day.transform("nunique") > 1
        if varies.any():
            options.note("Where a fuel price changes within a day, the day has the mean of its hours.")
            rows[price] = rows[price].mask(varies, by_day.transform("mean"))
    yield Batch(GAS_PRICES, rows.drop_duplicates())


def _by_run(rows: pd.DataFrame) -> Iterator[Batch]:
    """Hourly actuals and market forecasts share a report."""
    for run, of_run in rows.groupby("run"):
        of_run = of_run.drop(columns="run")
        if run == "ACTUAL":
            yield Batch(ACTUALS, of_run.assign(interval_minutes=60))
        else:
            yield Batch(FORECASTS, of_run.assign(market=_MARKETS[run]))


def _only(text: pd.DataFrame, column: str, kept: Collection[str], file: str, options: Options) -> pd.DataFrame:
    """The rows whose `column`, put in capitals, is one of `kept`."""
    values.refuse(
        text[column] == "", text[column], file, "is empty; remove the row, or download again if it was cut short"
    )
    text = text.assign(**{column: text[column].str.normalize("NFKC").str.upper().str.rstrip(".")})
    wanted = text[column].isin(kept)
    others = ", ".join(sorted(text[column][~wanted].unique()))
    if not wanted.any():
        raise FileError(file, f"has only rows with {column} {others}. Download it with {' or '.join(kept)}")
    if others:
        options.note(f"Left out OASIS rows with {column} {others}.")
    return text[wanted]


def _whole_areas(text: pd.DataFrame, column: str, file: str, options: Options) -> pd.DataFrame:
    """The rows of balancing areas, under their codes. Their parts would be counted twice."""
    values.refuse(text[column] == "", text[column], file, "is empty")
    codes = {name: area_code(name) for name in text[column].unique()}
    parts = sorted({code for code in codes.values() if _PART_OF_AN_AREA.fullmatch(code)})
    text = text.assign(**{column: text[column].map(codes)})
    if len(parts) == len(set(codes.values())):
        raise FileError(file, f"has only parts of balancing areas ({', '.join(parts)}). Download it for all areas")
    if parts:
        options.note(f"Left out parts of balancing areas: {', '.join(parts)}.")
    return text[~text[column].isin(parts)]


def _is_xml_reply(file: SourceFile) -> bool:
    return any("OASISReport" in cell for row in file.head[:3] for cell in row)


def _refuse_xml_reply(file: SourceFile, options: Options) -> Iterable[Batch]:
    """OASIS sends its errors in a zip that looks like any other download."""
    with file.path.open(encoding="utf-8", errors="replace") as content:
        code, description = stated_error(content.read(100_000))
    if code:
        raise FileError(file.name, f"holds no data, but OASIS's error {code}: {description}. Leave it out")
    raise FileError(file.name, "is an OASIS report in XML. Download it as CSV (resultformat=6)")


def _reader(
    report: str,
    convert: Callable[[pd.DataFrame, str, Options], Iterable[Batch]],
    *columns: str,
    optional: Collection[str] = (),
) -> Reader:
    return Reader(
        f"OASIS {report}",
        lambda file: has_columns(file, columns),
        lambda file, options: convert(take_columns(file, columns, optional), file.name, options),
    )


XML_REPLY = Reader("OASIS XML", _is_xml_reply, _refuse_xml_reply)
LOAD = _reader("SLD_FCST", _load, _START, "TAC_AREA_NAME", "EXECUTION_TYPE", "MW")
RENEWABLES = _reader("SLD_REN_FCST", _renewables, _START, "TRADING_HUB", "RENEWABLE_TYPE", "MARKET_RUN_ID", "MW")
ADVISORY_LOAD = _reader(
    "SLD_ADV_FCST", _advisory_load, "INTERVAL_END_GMT", "BAA_GRP_ID", "MKT_TYPE", "VALUE", optional=[_RUN_START]
)
EIM_TRANSFERS = _reader("ENE_EIM_TRANSFER", _transfers, "INTERVAL_START_GMT", "BAA_GRP_ID", "MKT_TYPE", "EIM_XFER_MW")
LMP = _reader("PRC_RTPD_LMP", _prices, _START, "NODE", "LMP_TYPE", "PRC", optional=["MARKET_RUN_ID"])
FUEL = _reader("PRC_FUEL", _gas_prices, "OPR_DT", "FUEL_REGION_ID", "PRC", optional=["OPR_HR"])
