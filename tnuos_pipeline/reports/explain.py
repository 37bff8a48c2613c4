"""One station's bill, step by step."""

import textwrap
from collections.abc import Sequence

from rapidfuzz import fuzz

from tnuos_pipeline.domain.findings import fault
from tnuos_pipeline.domain.kinds import Charge, InterlinkOption, Method
from tnuos_pipeline.domain.money import figure, pounds
from tnuos_pipeline.domain.names import did_you_mean, listed, name_key, word_key
from tnuos_pipeline.reports.explain_alfs import alf_steps
from tnuos_pipeline.reports.explain_wider import per_kw, wider_working
from tnuos_pipeline.reports.terminal import WIDTH, step_lines
from tnuos_pipeline.reports.working import CHARGE_NAMES, MARKS, METHOD_NAMES, StationRows, Step
from tnuos_pipeline.schemas import billing, charges, workings
from tnuos_pipeline.schemas.inputs import WIDER_TARIFFS, tariff_origin
from tnuos_pipeline.schemas.table import Row, row_by
from tnuos_pipeline.store.results import Results

_SAME_BUT_FOR_A_SLIP = 85


def find_station(results: Results, typed: str) -> str:
    """An exact name, or else a part of just one name."""
    names = [*results(workings.FLEET)["station"], *results(workings.NOT_LIABLE)["station"]]
    loose = word_key(typed)
    matches = [name for name in names if name_key(name) == name_key(typed)] or [
        name for name in names if loose and loose in word_key(name)
    ]
    if len(matches) == 1:
        return str(matches[0])
    if matches:
        raise fault(f"{typed!r} could be {listed(matches)}.", "Type more of the name.")
    close = [name for name in names if fuzz.ratio(loose, word_key(name)) >= _SAME_BUT_FOR_A_SLIP]
    if len(close) == 1:
        return str(close[0])
    raise fault(
        f"No station in {results.year} matches {typed!r}.",
        did_you_mean(typed, names) + "station_charges.csv lists them.",
    )


class Explainer:
    def __init__(self, results: Results, only: str | None = None) -> None:
        self.results, self.rows = results, StationRows(results, only)
        self.tariffs = row_by(results(WIDER_TARIFFS), "zone")

    def steps(self, name: str) -> list[Step]:
        if exempt := self.rows.all(workings.NOT_LIABLE, name):
            step = Step("Not liable")
            step.say(f"It pays nothing: {exempt[0]['reason']} [NESO].")
            return [step]
        station = self.rows.one(workings.FLEET, name)
        billed = self.results.billed
        others = [
            method for method in Method if method is not billed and station["multi_technology"]
        ]
        steps = [
            self._capacity(station),
            *alf_steps(self.rows, name),
            self._wider(station, billed),
            self._winter(station),
            self._interlinks(name),
            self._other_lines(name),
            self._bill(name),
            *(self._wider(station, method) for method in others),
            self._findings(name),
        ]
        return [step for step in steps if step.blocks]

    def _capacity(self, station: Row) -> Step:
        step = Step("Capacity")
        step.say(
            f"It is in zone {station['zone']}. Its TEC is {figure(station['tec_mw'])} MW, the "
            f"highest held in the year [NESO, FMR], from {station['tec_source']}."
        )
        plants = self.rows.all(workings.TECHNOLOGIES, station["station"])
        step.table(
            ("Technology", "Category", "CAP MW"),
            (
                (p["technology"], p["category"].replace("_", " "), figure(p["max_capacity_mw"]))
                for p in plants
            ),
        )
        if station["multi_technology"]:
            step.say(
                "Each technology has its own BM Units, so it is a multi-technology station [FMR]. "
                f"The baseline charges it all as {station['predominant_technology']}."
            )
        else:
            why = "Its technologies share a meter" if len(plants) > 1 else "It has one technology"
            step.say(f"{why}, so all three methods give the same charge [FMR].")
        return step

    def _working(self, step: Step, station: Row, method: Method, final: bool) -> None:
        name = station["station"]
        charged = self.rows.all(charges.TECHNOLOGY_CHARGES, name, method=method)
        plants = {row["technology"]: row for row in self.rows.all(workings.TECHNOLOGIES, name)}
        tec_mw = self.rows.one(workings.CHARGEABLE_CAPACITY, name)[
            "winter_peak_mw" if final else "tec_mw"
        ]
        in_effect = method if station["multi_technology"] else Method.BASELINE
        wider_working(
            step, charged, plants, self.tariffs[station["zone"]], in_effect, tec_mw, final
        )

    def _wider(self, station: Row, method: Method) -> Step:
        billed = method is self.results.billed
        under = f" under {METHOD_NAMES[method]}" if station["multi_technology"] else ""
        step = Step(
            f"Wider charge{under}" if billed else f"For comparison: the wider charge{under}"
        )
        if billed:
            origin = tariff_origin(self.tariffs[station["zone"]])
            step.say(
                f"Tariffs are from {origin}. 1 MW is 1,000 kW; each line is rounded to the penny "
                "[ours]."
            )
        if method is Method.WACM1 and station["multi_technology"]:
            step.say(
                "Each tariff part has its own capacity. MTPSTEC is a technology's share of TEC. "
                "MTPSTECPK shares TEC among those that pay Peak. MTPSECS shares it by effective "
                "capacity E, where EALF is the ALF for Conventional Carbon and otherwise 1 [A8]."
            )
        self._working(step, station, method, final=False)
        return step

    def _winter(self, station: Row) -> Step:
        step, name, billed = Step("Winter peaks"), station["station"], self.results.billed
        peaks = self.rows.all(workings.WINTER_PEAKS, name)
        negative = self.rows.all(charges.TECHNOLOGY_CHARGES, name, method=billed, reconciled=True)
        if peaks:
            step.say(
                "The three highest metered half hours from November to February, at least ten "
                "clear days apart, are each capped at TEC and averaged [NESO]."
            )
            step.table(
                ("Of", "Date", "Period", "Metered MW", "Counted MW"),
                (
                    (
                        p["technology"] or "station",
                        p["settlement_date"],
                        p["settlement_period"],
                        figure(p["metered_mw"]),
                        figure(p["mw"]),
                    )
                    for p in peaks
                ),
            )
            own = " + ".join(figure(p["mw"]) for p in peaks if not p["technology"])
            mean = self.rows.one(workings.CHARGEABLE_CAPACITY, name)["winter_peak_mw"]
            step.formula(f"Winter peak capacity = ({own}) ÷ 3 = {figure(mean)} MW")
        if not negative:
            step.say("No wider charge is negative, so the final wider charge is the initial one.")
        elif peaks:
            step.say(
                "A wider charge is negative, so it is reworked with winter peaks in place of TEC "
                "and CAP [NESO, FMR]."
            )
            self._working(step, station, billed, final=True)
        else:
            step.say(
                "A wider charge is negative, so the final charge waits for the winter's metered "
                "data [NESO]."
            )
        return step

    def _interlinks(self, name: str) -> Step:
        step = Step("Interlink shares")
        for link in self.rows.all(charges.INTERLINK_CHARGES, name):
            title, options = link["interlink"], self.results(charges.INTERLINK_OPTIONS)
            step.say(
                f"{title}: its share is {figure(link['share'])} ({link['basis']}), fixed in "
                f"{link['fixing_year']} for the price control [242]. A formula share is the "
                "station's measure over the sum of measures."
            )
            ends = options.filter("in_use", interlink=title).to_dicts()
            labels = {
                "tec_mw": "TEC MW",
                "alf": "ALF",
                "main_circuit_mw": "Main circuit MW",
                "measure": "Measure",
            }
            labels |= {f"share_{option}": f"Share under {option}" for option in InterlinkOption}
            step.table(
                (f"In {link['fixing_year']}", *(end["station"] for end in ends)),
                (
                    (label, *("-" if e[key] is None else figure(e[key]) for e in ends))
                    for key, label in labels.items()
                ),
            )
            step.formula(
                f"Tariff = share × revenue ÷ initial TEC = {figure(link['share'])} × "
                f"{pounds(link['revenue_gbp'])} ÷ {figure(link['initial_tec_mw'])} MW = "
                f"{per_kw(link['tariff_gbp_per_kw'])}"
            )
        return step

    def _other_lines(self, name: str) -> Step:
        step = Step("Local and other charges")
        for line in self.rows.all(charges.CHARGE_LINES, name, billed=True):
            if Charge(line["kind"]).group == "wider":
                continue
            title = CHARGE_NAMES[line["kind"]] + (f" ({line['item']})" if line["item"] else "")
            step.say(f"{title} is charged on {line['rule']}.")
            if line["tariff_gbp_per_kw"] is None:
                step.formula(f"{title} = not known, and left out of the total")
                continue
            rate = per_kw(line["tariff_gbp_per_kw"])
            step.formula(
                f"{title} = {figure(line['capacity_mw'])} MW × {rate} = "
                f"{pounds(line['initial_gbp'])}"
            )
            if line["final_capacity_mw"] not in (None, line["capacity_mw"]):
                step.formula(
                    f"At year end = {figure(line['final_capacity_mw'])} MW × {rate} = "
                    f"{pounds(line['final_gbp'])}"
                )
        return step

    def _bill(self, name: str) -> Step:
        step, bill = Step("The bill"), self.rows.one(charges.STATION_CHARGES, name, billed=True)
        parts = [
            ("Wider", bill["wider_initial_gbp"], bill["wider_final_gbp"]),
            ("Local", bill["local_initial_gbp"], bill["local_final_gbp"]),
            *(
                (title, bill[key], bill[key])
                for title, key in (
                    ("Interlinks", "interlink_gbp"),
                    ("STTEC and LDTEC", "short_term_gbp"),
                )
                if bill[key] != 0
            ),
            ("Total", bill["total_initial_gbp"], bill["total_final_gbp"]),
        ]
        step.table(
            ("", "Initial", "Final"), ((title, pounds(a), pounds(b)) for title, a, b in parts)
        )
        if bill["total_lacks"]:
            step.say(f"The total lacks {bill['total_lacks']} charges that are not known.")
        invoices = self.rows.all(billing.MONTHLY_INVOICES, name)
        balance = self.rows.one(billing.RECONCILIATION, name)["balance_gbp"]
        step.say(
            "Each month's invoice is what is left of the liability over the months remaining "
            "[NESO]: "
            f"{pounds(invoices[0]['invoice_gbp'])} in April and "
            f"{pounds(invoices[-1]['invoice_gbp'])} "
            f"in March. The balance to pay at year end is {pounds(balance)}."
        )
        return step

    def _findings(self, name: str) -> Step:
        step = Step("Findings")
        for finding in self.rows.all(charges.FINDINGS, name):
            step.say(f"{finding['severity'].capitalize()}: {finding['message']}")
        return step


def as_text(results: Results, station: str, steps: Sequence[Step]) -> str:
    title = f"{station}, {results.year}, billed under {METHOD_NAMES[results.billed]}"
    marks = "Sources: " + "; ".join(f"[{mark}] {words}" for mark, words in MARKS.items()) + "."
    return "\n".join([title, *step_lines(steps), "", textwrap.fill(marks, WIDTH)])
