"""A loopback server that behaves as OASIS and NYISO are documented to."""

import threading
from contextlib import contextmanager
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
}
THROTTLED = b"<html><body><p>CAISO Acceptable Use Policy Violation. Please retry your request after 5 seconds.</p>"
NO_ERROR = '<?xml version="1.0"?><m:OASISReport xmlns:m="urn:oasis"><m:RTO>{}</m:RTO></m:OASISReport>'


def error_xml(code, description="Something went wrong"):
    return NO_ERROR.format(f"<m:ERROR><m:ERR_CODE>{code}</m:ERR_CODE><m:ERR_DESC>{description}</m:ERR_DESC></m:ERROR>")


def error(code, description="Something went wrong"):
    return 200, zipped({"INVALID_REQUEST.xml": error_xml(code, description)})


class Services:
    def __init__(self):
        self.requests = []
        """Each one's path and query."""
        self.script = []
        """Replies to give first, as status, body and perhaps headers. None stands for the proper one."""
        self.empty_days = set()

    def reply(self, url):
        path, query = urlsplit(url).path, dict(parse_qsl(urlsplit(url).query))
        self.requests.append({"path": path, **query})
        scripted = self.script.pop(0) if self.script else None
        return scripted or (self._oasis(query) if path == "/oasisapi/SingleZip" else self._nyiso(path))

    def _oasis(self, query):
        if query.get("queryname") not in VERSIONS:
            return error(1005)
        if query.get("version") != VERSIONS[query["queryname"]]:
            return error(1020)
        start, end = (
            pd.to_datetime(query[name], format="%Y%m%dT%H:%M-0000", utc=True)
            for name in ("startdatetime", "enddatetime")
        )
        run = query.get("execution_type") or query.get("market_run_id")
        step = pd.Timedelta(minutes={"RTD": 5, "RTPD": 15}.get(run, 60))
        starts = pd.date_range(start, end, freq=step, inclusive="left")
        days = starts.tz_convert(PACIFIC).strftime("%Y-%m-%d")
        if days.nunique() > 31:
            return error(1004)
        if query.get("resultformat") != "6" or run == "RTM":
            return error(1001)
        wanted = ~days.isin(self.empty_days)
        if not wanted.any():
            return error(1000, "No data returned for the specified selection")
        rows = pd.concat(map(pd.DataFrame, _columns(query, run, starts[wanted], step, days[wanted])))
        rows = rows.assign(GROUP=len(self.requests)).sample(frac=1, random_state=1)
        return 200, zipped({f"{query['queryname']}.csv": rows.to_csv(index=False)})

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


def _columns(query, run, starts, step, days):
    start, end = (times.strftime("%Y-%m-%dT%H:%M:%S-00:00") for times in (starts, starts + step))
    match query["queryname"]:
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


@contextmanager
def local_services():
    """Yields the services, and the environment that points rampwatch at them."""
    services = Services()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, *headers = services.reply(self.path)
            self.send_response(status)
            for name, value in ({"Content-Length": len(body)} | dict(*headers)).items():
                self.send_header(name, str(value))
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        base = f"http://127.0.0.1:{server.server_port}"
        try:
            yield services, {"RAMPWATCH_OASIS_URL": f"{base}/oasisapi", "RAMPWATCH_NYISO_URL": f"{base}/public/csv"}
        finally:
            server.shutdown()


class Clock:
    """Stands in for `time`, and records waits without waiting."""

    def __init__(self):
        self.waits = []

    def sleep(self, seconds):
        self.waits += [seconds] if seconds else []

    def monotonic(self):
        return sum(self.waits)
