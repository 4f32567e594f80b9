"""A loopback server that behaves as OASIS, EIA and NYISO are documented to."""

import hashlib
import itertools
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import pandas as pd

from tests.support import PACIFIC, zipped

VERSIONS = {
    "SLD_FCST": "1",
    "SLD_REN_FCST": "1",
    "SLD_ADV_FCST": "4",
    "ENE_EIM_TRANSFER": "2",
    "PRC_RTPD_LMP": "3",
    "PRC_FUEL": "1",
    "SLD_SF_EVAL_DMD_FCST": "4",
    "ENE_EIM_FLEX_RAMP_INPUT": "6",
    "ENE_FLEX_RAMP_REQT": "4",
    "ENE_EIM_TRANSFER_LIMITS": "2",
    "HASP_LOAD_ADJUSTMENT_GRP": "13",
    "DAM_AGG_BAA_LVL_FINAL_BIND_GRP": "1",
    "DAM_CAP_REQ_AWRD_GRP": "1",
}
THROTTLED = b"<html><body><p>CAISO Acceptable Use Policy Violation. Please retry your request after 5 seconds.</p>"
NO_ERROR = '<?xml version="1.0"?><m:OASISReport xmlns:m="urn:oasis"><m:RTO>{}</m:RTO></m:OASISReport>'


def error_xml(code, description="Something went wrong"):
    return NO_ERROR.format(f"<m:ERROR><m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>{description}</m:ERR_DESC></m:ERROR>")


def error(code, description="Something went wrong"):
    return 200, zipped({"INVALID_REQUEST.xml": error_xml(code, description)})


TRICKLE = 200, b"PK", {"Content-Length": 10**6, "Trickle": "yes"}
"""A reply that sends a byte every 50 ms and never ends."""
FAULTS = [
    (429, THROTTLED),
    (200, THROTTLED),
    (503, b""),
    (200, b"<html>Down for maintenance</html>"),
    (200, zipped({"a.csv": "a,b\n1,2"})[:-30]),
    (200, b"PK", {"Content-Length": 500}),
    *(error(code) for code in (1003, 1009, 1010, 1012, 1013, 1015)),
]
"""Those that pass."""


def balance_file(first, last, areas=("CISO", "LDWP", "PJM"), demand=2000):
    """EIA-930 for these Pacific days."""
    ends = pd.date_range(first, pd.Timestamp(last) + pd.Timedelta(days=1), freq="h", tz=PACIFIC)[1:]
    columns = {
        "UTC Time at End of Hour": ends.tz_convert("UTC").strftime("%m/%d/%Y %I:%M:%S %p"),
        "Demand Forecast (MW)": demand + 40 * ends.hour,
        "Demand (MW)": demand + 40 * ends.hour + ends.day_of_year % 7 * 10,
    }
    rows = pd.concat(pd.DataFrame({"Balancing Authority": area, **columns}) for area in areas)
    return rows.to_csv(index=False).encode()


class Services:
    def __init__(self):
        self.requests = []
        """Each one's path and query."""
        self.script = []
        """Replies to give first, as status, body and perhaps headers. None stands for the proper one."""
        self.oasis_script = []
        """The same for OASIS alone."""
        self.empty_days = set()
        self.kept_from = "1999-01-01"
        self.broken = {}
        """By report, the reply that it always gives."""
        self.renamed = {}
        """Our idea of a column's name to the one that is sent."""
        self.eia = {}
        """The six-month files by name."""
        self.has_etags = True
        self.eia_sent = []
        self.stopping = threading.Event()

    def reply(self, url, headers):
        path, query = urlsplit(url).path, dict(parse_qsl(urlsplit(url).query))
        self.requests.append({"path": path, **query})
        script = self.script or (self.oasis_script if path.startswith("/oasisapi/") else [])
        if scripted := script.pop(0) if script else None:
            return scripted
        if path.startswith("/gridmonitor/sixMonthFiles/"):
            return self._eia(path.split("/")[-1], headers)
        name = query.get({"/oasisapi/SingleZip": "queryname", "/oasisapi/GroupZip": "groupid"}.get(path))
        return self._oasis(name, query) if path.startswith("/oasisapi/") else self._nyiso(path)

    def _eia(self, name, headers):
        if name not in self.eia:
            return 404, b"Not found"
        version = {"ETag": f'"{hashlib.sha256(self.eia[name]).hexdigest()}"'} if self.has_etags else {}
        if version and headers.get("If-None-Match") == version["ETag"]:
            return 304, b"", version
        self.eia_sent.append(name)
        return 200, self.eia[name], version

    def _oasis(self, name, query):
        if name not in VERSIONS or name.endswith("_GRP") != ("groupid" in query):
            return error(1005)
        if query.get("version") != VERSIONS[name]:
            return error(1020)
        if name in self.broken:
            return self.broken[name]
        start, end = (
            pd.to_datetime(query[name], format="%Y%m%dT%H:%M-0000", utc=True)
            for name in ("startdatetime", "enddatetime")
        )
        run = query.get("execution_type") or query.get("market_run_id")
        step = pd.Timedelta(minutes={"RTD": 5, "RTPD": 15, "15MIN": 15}.get(run or query.get("granularity"), 60))
        starts = pd.date_range(start, end, freq=step, inclusive="left")
        days = starts.tz_convert(PACIFIC).strftime("%Y-%m-%d")
        if days.nunique() > (1 if "groupid" in query else 31):
            return error(1004)
        if query.get("resultformat") != "6" or (run == "RTM" and name != "ENE_EIM_FLEX_RAMP_INPUT"):
            return error(1001)
        if days[0] < self.kept_from:
            return error(1014, "The start date is before the data that is kept")
        wanted = ~days.isin(self.empty_days)
        if not wanted.any():
            return error(1000, "No data returned for the specified selection")
        rows = pd.concat(map(pd.DataFrame, _columns(name, query, run, starts[wanted], step, days[wanted])))
        rows = rows.assign(GROUP=len(self.requests)).sample(frac=1, random_state=1).rename(columns=self.renamed)
        return 200, zipped({f"{name}.csv": rows.to_csv(index=False)})

    def _nyiso(self, path):
        *_, name, file = path.split("/")
        month = pd.Period(f"{file[:4]}-{file[4:6]}")
        days = [d for d in pd.date_range(month.start_time, month.end_time) if f"{d:%Y-%m-%d}" not in self.empty_days]
        if path != f"/public/csv/{name}/{file[:6]}01{name}_csv.zip" or not days:
            return 404, b"Not found"
        layouts = {
            "isolf": '"Time Stamp","Capitl"\n"{:%m/%d/%Y} 12:00",1000\n',
            "palIntegrated": "Time Stamp,Time Zone,Name,Integrated Load\n{:%m/%d/%Y} 12:00:00,EST,CAPITL,1010\n",
        }
        return 200, zipped({f"{day:%Y%m%d}{name}.csv": layouts[name].format(day) for day in days})


def _columns(name, query, run, starts, step, days):
    start, end = (times.strftime("%Y-%m-%dT%H:%M:%S-00:00") for times in (starts, starts + step))
    match name:
        case "SLD_FCST":
            for area in ("CA ISO-TAC", "PGE-TAC"):
                yield {"INTERVALSTARTTIME_GMT": start, "TAC_AREA_NAME": area, "EXECUTION_TYPE": run, "MW": 100}
        case "SLD_REN_FCST":
            for hub in ("NP15", "SP15", "ZP26"):
                kind = {"RENEWABLE_TYPE": "Solar", "MARKET_RUN_ID": run}
                yield {"INTERVALSTARTTIME_GMT": start, "TRADING_HUB": hub, **kind, "MW": 10}
        case "SLD_ADV_FCST":
            yield {"INTERVAL_END_GMT": end, "BAA_GRP_ID": "AZPS", "MKT_TYPE": run, "VALUE": 100}
        case "ENE_EIM_TRANSFER":
            yield {"INTERVAL_START_GMT": start, "BAA_GRP_ID": "AZPS", "MKT_TYPE": run, "EIM_XFER_MW": 100}
        case "PRC_RTPD_LMP":
            for node in set(query["node"].split(",")) - {"NOWHERE"}:
                yield {"INTERVALSTARTTIME_GMT": start, "NODE": node, "LMP_TYPE": "LMP", "PRC": 30}
        case "PRC_FUEL":
            yield {"OPR_DT": days, "OPR_HR": starts.hour + 1, "FUEL_REGION_ID": "FRSCE1", "PRC": 4}
        case "SLD_SF_EVAL_DMD_FCST":
            yield {"INTERVAL_START_GMT": start, "BAA_ID": "AZPS", "FCST_PUBLICATION_GMT": start[0], "FCST_MW": 100}
        case "ENE_EIM_FLEX_RAMP_INPUT":
            terms = {"DIVERSITY_BENEFIT_UC": 70, "CREDIT": 40, "NET_IMPORT_CAPABILITY": 30, "NET_EXPORT_CAPABILITY": 90}
            for minutes, quarter, way in itertools.product((75, 55, 40), (1, 2, 3, 4), ("UP", "DOWN")):
                keys = {"SNAPSHOT_INDICATOR": f"T{minutes}MIN", "TEST_INDICATOR": quarter, "RAMP_TYPE": way}
                yield {
                    "INTERVAL_START_GMT": start,
                    "BAA_ID": "AZPS",
                    **keys,
                    "FLEX_RAMP_REQ_MW": 200 - minutes,
                    **terms,
                }
        case "ENE_FLEX_RAMP_REQT":
            for area, way in itertools.product(("AZPS", "EIM_AREA"), ("UP", "DOWN")):
                keys = {"BAA_GRP_ID": area, "MARKET_RUN_ID": run, "RAMP_TYPE": way}
                yield {"INTERVALENDTIME_GMT": end, **keys, "UNCERTAINITY": 150}
        case "ENE_EIM_TRANSFER_LIMITS":
            for kind, mw in (("IMPORT", -500), ("EXPORT", 100)):
                keys = {"BAA_GRP_ID": "AZPS", "MARKET_TYPE": run, "LIMIT_TYPE": kind}
                yield {"INTERVALSTARTTIME_GMT": start, **keys, "EIM_XFER_MW": mw}
        case "HASP_LOAD_ADJUSTMENT_GRP":
            yield {"INTERVALSTARTTIME_GMT": start, "INTERVALENDTIME_GMT": end, "ADJUSTMENT_MW": 500, "REASON": "Ramp"}
        case "DAM_AGG_BAA_LVL_FINAL_BIND_GRP":
            failed = starts.tz_convert(PACIFIC).hour == 18
            results = {"TEST_RESULTS": ["Fail" if f else "Pass" for f in failed], "INSUFFICIENT_MW": 25 * failed}
            yield {"INTERVALSTARTTIME_GMT": start, "BAA_ID": "PACE", "MARKET_PRODUCT_TYPE": "IRU", **results}
        case "DAM_CAP_REQ_AWRD_GRP":
            for product in ("IRU", "IRD", "RCU"):
                yield {"INTERVALSTARTTIME_GMT": start, "BAA_GRP_ID": "PACE", "PRODUCT_TYPE": product, "REQ_MW": 300}


@contextmanager
def local_services():
    """Yields the services, and the environment that points rampwatch at them."""
    services = Services()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = services.reply(self.path, self.headers)
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
                self.send_header(name, str(value))
            self.end_headers()
            with suppress(ConnectionError):
                self.wfile.write(body)
                while "Trickle" in dict(*headers) and not services.stopping.wait(0.05):
                    self.wfile.write(b" ")

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        base = f"http://127.0.0.1:{server.server_port}"
        folders = {"OASIS": "oasisapi", "NYISO": "public/csv", "EIA": "gridmonitor"}
        try:
            yield services, {f"RAMPWATCH_{name}_URL": f"{base}/{folder}" for name, folder in folders.items()}
        finally:
            services.stopping.set()
            server.shutdown()


class Clock:
    """Stands in for `time`, and records waits without waiting."""

    def __init__(self):
        self.waits = []

    def sleep(self, seconds):
        self.waits += [seconds] if seconds else []

    def monotonic(self):
        return sum(self.waits)
