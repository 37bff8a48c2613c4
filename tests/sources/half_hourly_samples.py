"""The layouts of other programs. Each gives T_A-1 10 and 20 MWh in periods 1 and 2 of 1 June
2024, which run from 23:00 UTC on 31 May."""

import json
from datetime import UTC, datetime

import polars as pl

from tests.sources.half_hourly import parquet
from tests.spreadsheets import workbook

KEYS = "bm_unit,settlement_date,settlement_period"
TIMES = ("2024-05-31T23:00:00Z", "2024-05-31T23:30:00Z", "2024-06-01T00:00:00Z")
SPANS = (f"T_A-1,{TIMES[0]},{TIMES[1]}", f"T_A-1,{TIMES[1]},{TIMES[2]}")
ENDS = [datetime(2024, 5, 31, 23, 30), datetime(2024, 6, 1)]
RECORD = {"bmUnit": "T_A-1", "settlementDate": "2024-06-01", "settlementPeriod": 1, "mwh": 10}
SECOND = RECORD | {"settlementPeriod": 2, "mwh": 20}
RAMP = {"bmUnit": "T_A-1", "timeFrom": TIMES[0], "timeTo": TIMES[2], "levelFrom": 10, "levelTo": 50}


def lines(*rows):
    return "".join(f"{row}\n" for row in rows).encode()


def table(columns, *rows):
    """Rows for periods 1, 2, 1, 2 and so on."""
    return lines(
        f"{KEYS},{columns}", *(f"T_A-1,2024-06-01,{n % 2 + 1},{r}" for n, r in enumerate(rows))
    )


def segments(columns, *rows):
    return lines(
        f"bmUnit,timeFrom,timeTo,{columns}", *(f"{SPANS[n % 2]},{r}" for n, r in enumerate(rows))
    )


def as_json(value):
    return json.dumps(value, indent=1).encode()


METERED = {
    "names in brackets": lines(
        "[bm_unit],[settlement_date],[settlement_period],[mwh]",
        "T_A-1,2024-06-01,1,10",
        "T_A-1,2024-06-01,2,20",
    ),
    "kWh in the header": table("Metered Volume (kWh)", 10_000, 20_000),
    "GWh in the header": table("energy_gwh", 0.01, 0.02),
    "kW in the header": table("avg_kw", 20_000, 40_000),
    "metered volume": table("metered_volume", 10, 20),
    "a unit column": table("quantity,unit", "20,MW", "40,mw"),
    "a unit for each row": table("value,UoM", "10000,kWh", "40,megawatts"),
    "a unit column of any name": table("quantity,given_as", "20,MW", "40,MW"),
    "a unit column beside a converted figure": table("quantity,unit,mwh", "20,MW,10", "40,MW,20"),
    "a unit column that is a name": table("mwh,unit", "10,GT 1", "20,GT 1"),
    "a unit column and a grid id": lines(
        "ngcBmUnit,date,period,quantity,unit",
        "T_A-1,2024-06-01,1,20,MW",
        "T_A-1,2024-06-01,2,20,MWh",
    ),
    "another figure's unit": table("quantity,capacity,capacity_unit", "10,99,MW", "20,99,MW"),
    "a unit in the title": b"Output of the 660 MW set (kWh)\n" + table("quantity", 10_000, 20_000),
    "a row of units": table("quantity", 20, 40).replace(b"quantity\n", b"quantity\n,,,[MW]\n"),
    "a row of units in a workbook": workbook(
        a=[["date", "SP", "T_A-1"], [None, None, "kWh"], [45444, 1, 10_000], [45444, 2, 20_000]]
    ),
    "a region that is no unit": table("quantity,region", "10,W", "20,W"),
    "a column that says import": table("mwh,Import", "12,0", "20,0", "2,1"),
    "legacy columns": table("timeSeriesID,activeFlag,quantity", "a,Y,20", "a,Y,40", "a,N,7"),
    "legacy resolution": table("activeFlag,resolution,quantity", "Y,PT30M,20", "Y,PT30M,40"),
    "a row for each direction": table("mwh,Import/Export", "12,E", "20,Export", "2,I", "0,I"),
    "signed and flagged": table("mwh,direction", "13,AE", "20,AE", "-3,AI"),
    "a direction of any name": table("mwh,channel", "12,export", "20,export", "2,import"),
    "a yes or no direction": table("mwh,is_import", "12,false", "20,false", "2,true"),
    "a column for each direction": table("export_kwh,import_mwh", "12000,2", "20000,"),
    "flags that are no direction": table("mwh,estimate_indicator,bmUnitType", "10,E,I", "20,E,I"),
    "other datasets": table("dataset,quantity", "B1610,10", "B1610,20", "PN,7", "BOAV,8"),
    "acceptances": table("mwh,acceptanceNumber", "10,", "20,", "7,1234"),
    "a column for each unit": lines(
        ",settlementDate,settlementPeriod,T_OTHER,t_a-1,T_B-1,Total",
        "0,2024-06-01,1,x,10,,10",
        "1,2024-06-01,2,1,20,NaN,21",
        "2,2024-06-01,3,1,,,1",
    ),
    "units with their own measures": lines(
        "date,SP,T_B-1 (kWh),T_A-1_mw", "01/06/2024,1,1,20", "01/06/2024,2,1,40"
    ),
    "units and a unit column": lines("date,SP,unit,T_A-1", "45444,1,MW,20", "45444,2,MWh,20"),
    "units by time": parquet(
        pl.DataFrame({"end_time": [t.replace(tzinfo=UTC) for t in ENDS], "T_A-1": [10, 20]})
    ),
    "a column for each period": lines(
        "bmUnit,settlementDate,2.0,1.0,3.0", "T_A-1,2024-06-01,20,10,"
    ),
    "named periods": lines("unit,date,SP01 (MW),SP02 (MW),total_mwh", "T_A-1,2024-06-01,20,40,30"),
    "periods in a workbook": workbook(
        MW=[["BM Unit", "Date", 1, 2], ["T_A-1", datetime(2024, 6, 1), 20, 40]]
    ),
    "end times": lines("bmUnit,end_time,mwh", f"T_A-1,{TIMES[1]},10", f"T_A-1,{TIMES[2]},20"),
    "start times with offsets": lines(
        "bmUnit,date,startTime,mw",
        "T_A-1,2024-05-31,2024-06-01 00:00:00+01,20",
        "T_A-1,2024-05-31,01/06/2024 00:30 BST,40",
    ),
    "both times": lines("bmUnit,from,to,mwh", f"{SPANS[0]},10", f"{SPANS[1]},20"),
    "a zone in the header": lines(
        "bmUnit,Period start (UTC),mwh", "T_A-1,31/05/2024 23:00,10", "T_A-1,31/05/2024 23:30,20"
    ),
    "Elexon's end times": lines(
        "bmUnit,halfHourEndTime,quantity", *(f"T_A-1,{t},{10 * n}" for n, t in enumerate(ENDS, 1))
    ),
    "Elexon's month-first end times": lines(
        "BmUnit,SettlementDate,HalfHourEndTime,Quantity",
        "T_A-1,2024-06-01,05/31/2024 23:30:00,10",
        "T_A-1,2024-06-01,06/01/2024 00:00:00,20",
    ),
    "indented records": as_json(RECORD) + b"\n" + as_json(SECOND),
    "keys that differ": as_json(
        [RECORD, {"BM Unit ID": "T_A-1", "SP": 2, "settlement_date": "2024-06-01", "MW": 40}]
    ),
    "a key that the first record lacks": as_json(
        [RECORD, SECOND | {"mwh": 21, "flow": "E"}, SECOND | {"mwh": 1, "flow": "I"}]
    ).replace(b'"mwh": 10', b'"mwh": 10, "flow": "E", "note": 1'),
    "a unit in the wrapper": as_json({"unit": "kWh", "data": [RECORD, SECOND]})
    .replace(b'"mwh": 10', b'"quantity": 10000')
    .replace(b'"mwh": 20', b'"quantity": 20000'),
    "pandas by columns": as_json(
        {key: {"0": RECORD[key], "1": SECOND[key]} for key in RECORD}
    ).replace(b'"2024-06-01"', b"1717200000000"),
    "pandas split": as_json(
        {"columns": [*RECORD], "data": [[*RECORD.values()], [*SECOND.values()]]}
    ),
    "pandas by index": as_json({"0": RECORD, "1": SECOND}),
    "lists by column": as_json({key: [RECORD[key], SECOND[key]] for key in RECORD}),
    "the legacy wrapper": as_json(
        {"response": {"responseMetadata": {"httpCode": 200}, "list": {"item": [RECORD, SECOND]}}}
    ),
}
FPN = {
    "pnLevel": segments(
        "recordType,pnLevelFrom,pnLevelTo,melLevelFrom", "PN,0,40,", "PN,40,40,", "MEL,,,99"
    ),
    "pnLevel with no record type": segments(
        "pn_level_from,pn_level_to,melLevelFrom", "0,40,99", "40,40,", ",,99"
    ),
    "levels in kW": segments("Level From (kW),Level To (kW)", "0,40000", "40000,40000"),
    "levels with a unit column": segments("levelFrom,levelTo,units", "0,40,MW", "0.04,0.04,GW"),
    "acceptances": segments("levelFrom,levelTo,acceptanceNumber", "0,40,", "40,40,", "9,9,77"),
    "a record type of any name": segments(
        "levelFrom,levelTo,kind", "0,40,FPN", "40,40,PN", "9,9,MIL"
    ),
    "one record": as_json(RAMP),
    "a later record of another kind": as_json([RAMP, RAMP | {"levelTo": 0, "pairId": -1}]),
    "FPN beside metered": table("metered_mw,fpn_mw", "1,20", "1,40"),
    "a column for each unit": lines("start_utc,T_A-1 (MW)", f"{TIMES[0]},20", f"{TIMES[1]},40"),
}
