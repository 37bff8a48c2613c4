"""A loopback stand-in for Elexon Insights and NESO's portal, with synthetic data."""

import json
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from zoneinfo import ZoneInfo

HALF_HOUR, LONDON = timedelta(minutes=30), ZoneInfo("Europe/London")
_ISSUE = "Publication,Year_FY,Published_Date"
_FINAL = "Final,2027,30/01/2026"
FILES = {
    "17becbab-e3e8-473f-b303-3806f43a6a10": (
        "Project Name,Project ID,MW Connected,MW Increase / Decrease,MW Effective "
        "From\nA,p1,100,0,\n"
    ),
    "ffc0adb8-5426-474e-94a3-a5f3f01a0cdb": f"{_ISSUE},Zone_No,SystemPeak_£/kW,SharedYearRound_£/kW,NotSharedYearRound_£/kW,Residual_£/kW\n{_FINAL},1,5,15,12,-1\nDraft,2027,19/12/2025,1,9,9,9,9\n",
    "01f36b32-4ad3-47fa-a645-7f7a47f1b0ae": f"{_ISSUE},Substation_Name,Tariff_£/kW\n{_FINAL},Here,2\n",
    "e697e9be-c068-482d-ae35-01f60bcb6700": (
        f"{_ISSUE},Voltage,Sum of TEC at Connecting Substation,Connection "
        f"Type,Tariff\n{_FINAL},132kV,<1320 MW,Redundancy,0.5\n"
    ),
    "98569a29-940d-4bb7-8dc4-01e46187039a": f"{_ISSUE},OffshoreGenerator,Substation_£/kW,Circuit_£/kW,ETUoS_£/kW\n{_FINAL},Far,1,2,3\n",
}


def records(dataset, query):
    """Both bounds are inclusive. Metered is 20 MWh; PN is 30 MWh in even periods, else 0."""
    start, end = (datetime.fromisoformat(query[bound][0]) for bound in ("from", "to"))
    while start <= end:
        day = start.astimezone(LONDON).date()
        period = (
            start - datetime(day.year, day.month, day.day, tzinfo=LONDON).astimezone(UTC)
        ) // HALF_HOUR + 1
        times = [f"{start + HALF_HOUR * part:%Y-%m-%dT%H:%M:%S}" for part in (0, 0.5, 1)]
        for unit in (each for each in query["bmUnit"] if each.startswith("T_")):
            key = {
                "dataset": dataset,
                "bmUnit": unit,
                "settlementDate": str(day),
                "settlementPeriod": period,
            }
            if dataset == "B1610":
                yield key | {
                    "halfHourEndTime": times[2],
                    "settlementRunType": "SF",
                    "quantity": 20.0,
                }
                continue
            levels = (0, 0, 0) if period % 2 else (40, 80, 40)
            for n in (1, 0):
                yield key | {
                    "timeFrom": f"{times[n]}Z",
                    "timeTo": f"{times[n + 1]}Z",
                    "levelFrom": levels[n],
                    "levelTo": levels[n + 1],
                }
        start += HALF_HOUR


class _Handler(BaseHTTPRequestHandler):
    def log_message(self, *_):
        pass

    def answer(self, path, query):
        if path.endswith("/stream"):
            return 200, {}, json.dumps(list(records(path.split("/")[-2], query)))
        if path == "/elexon/reference/bmunits/all":
            return 200, {}, json.dumps([{"nationalGridBmUnit": "GRID-1", "elexonBmUnit": "T_A-1"}])
        if path == "/neso/api/3/action/package_show":
            resources = [
                {"id": key, "url": f"{self.server.url}/moved/{key}/issue-02-september-2025.csv"}
                for key in FILES
            ]
            return 200, {}, json.dumps({"success": True, "result": {"resources": resources}})
        if path.startswith("/moved/"):
            return 302, {"Location": "/files/" + path.split("/")[2]}, ""
        return (200, {}, FILES[path[7:]]) if path[7:] in FILES else (404, {}, "")

    def do_GET(self):
        parts = urlsplit(self.path)
        self.server.asked.append(self.path)
        mishap = next(
            (each for part, each in self.server.mishaps.items() if part in self.path and each), None
        )
        status, headers, body = (
            mishap.pop(0) if mishap else self.answer(parts.path, parse_qs(parts.query))
        )
        self.send_response(status)
        for name, value in ({"Content-Length": len(body.encode())} | headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(body.encode())


class Services(ThreadingHTTPServer):
    """`mishaps` maps a part of an address to the answers that it gives before the right one."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url, self.asked, self.mishaps = f"http://127.0.0.1:{self.server_port}", [], {}
