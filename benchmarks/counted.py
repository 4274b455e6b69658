"""How well fitted journeys reproduce three agencies' counts, and how near their loads come to counted ones.

Nothing here is timed, so one run is enough.
"""

from pathlib import Path

import pandas as pd
from harness import Bench, print_table

import syncline

AGENCIES = {
    "Santa Cruz": ("santa-cruz.zip", "santa-cruz-by-stop.xlsx", "2024-07-17", 73),
    "Chattanooga": ("chattanooga.zip", "chattanooga-by-trip.csv", "2020-09-16", None),
    "Josephine County": ("josephine.zip", "josephine-ridership.txt", "2017-10-11", None),
}
LEAST_BOARDINGS = 20  # A day, for a line of some size.


def _as_it_runs(bench: Bench, agency: str, counts: Path | None = None) -> syncline.Result:
    """Returns a plan in which nothing may move."""
    feed, own_counts, date, over_days = AGENCIES[agency]
    folder = bench.folder / "counted"
    return syncline.run(
        folder / feed,
        bench.work / feed,
        boardings=counts or folder / own_counts,
        dates=date,
        over_days=over_days,
        config={"limits": {"max_shift_s": 0}},
    )


def counted_boardings(bench: Bench) -> None:
    """The modelled boardings are those of the table trip_loads, and not the fit's own account."""
    rows = []
    for agency in AGENCIES:
        plan = _as_it_runs(bench, agency)
        (fit,) = plan.summary["boardings"]
        modelled = plan.table("trip_loads").groupby("line").boardings_before.sum()
        lines = [row for row in fit["lines"] if (row["counted"] or 0) >= LEAST_BOARDINGS]
        errors = [100 * (modelled[row["line"]] / row["counted"] - 1) for row in lines]
        worst = max(errors, key=abs, default="not counted")
        total = [round(fit["counted"]), round(modelled.sum()), 100 * (modelled.sum() / fit["counted"] - 1)]
        rows.append([agency, *total, worst, fit["misplaced_percent"], round(fit["riders"]), fit["change_percent"]])
    print_table(
        "Boardings a day, from the agencies' files as they are",
        "Agency | Counted | Modelled | Error, % | On the worst line, % | Summed over counts, % | Riders | Change, %",
        rows,
    )


def peak_loads(bench: Bench) -> None:
    """Syncline is given only each trip's boardings. The fixed share is the true one, so it has seen the answer."""
    counts = pd.read_csv(bench.folder / "counted" / AGENCIES["Chattanooga"][1], dtype={"feed_trip_id": str})
    counts = counts.dropna(subset="feed_trip_id").rename(columns={"feed_trip_id": "trip_id"})
    given = bench.work / "boardings.csv"
    counts[["date", "trip_id", "boardings"]].to_csv(given, index=False)
    loads = _as_it_runs(bench, "Chattanooga", given).table("trip_loads").set_index("trip_id")
    trips = counts.groupby("trip_id")[["boardings", "max_load"]].mean().join(loads.peak_load_before, how="inner")
    share = trips.max_load.sum() / trips.boardings.sum()
    estimates = {"Fitted journeys": trips.peak_load_before, f"{share:.0%} of boardings": share * trips.boardings}
    fullest = trips.max_load.nlargest(len(trips) // 10).index
    rows = []
    for name, estimate in estimates.items():
        error = estimate - trips.max_load
        found = 100 * estimate.nlargest(len(fullest)).index.isin(fullest).mean()
        correlation = f"{estimate.corr(trips.max_load):.2f}"
        rows.append([name, error.abs().mean(), error.mean(), error[fullest].mean(), correlation, found])
    print_table(
        f"Peak loads of {len(trips)} trips in Chattanooga, whose counted mean is {trips.max_load.mean():.1f} people",
        "Estimate | Mean error | Bias | Bias on the fullest tenth | Correlation | Of the fullest tenth, % found",
        rows,
    )
