"""Replays the latest plan with random lateness, and stores the result."""

from pathlib import Path

from syncline.errors import InputError
from syncline.job.problem import load_problem
from syncline.job.stored import current_plan
from syncline.job.upgrading import restore_derived, restore_ingested
from syncline.optimize.replay import MEASURES, estimate, replay
from syncline.settings.reading import load_settings
from syncline.store.connection import Row, log
from syncline.store.opening import transaction, writable_store


def simulate_plan(db: Path, wait_s: float, replays: int, lateness_s: float, seed: int) -> list[Row]:
    if not (2 <= replays <= 1_000_000 and 0 <= lateness_s <= 1800 and 0 <= seed < 2**63):
        raise InputError("simulate needs 2 or more replays, a lateness from 0 to 1800 s, and a seed of 0 or more")
    with writable_store(db, wait_s) as store:
        plan = current_plan(store)
        restore_derived(store, restore_ingested(store))
        problem = load_problem(store, load_settings(plan["settings"]))
        store.run("export/stored_shifts", plan_id=plan["plan_id"])
        moved, shifts = store.execute("from run_shifts").fetchnumpy(), problem.no_shifts()
        shifts[moved["run"]] = moved["shift_s"]
        log.info("Replaying plan %d %d times", plan["plan_id"], replays)
        results, rows = replay(problem, shifts, replays, lateness_s, seed), []
        for day, date in enumerate(plan["service_dates"]):
            for index, measure in enumerate(MEASURES):
                before, after = results[:, :, index, day].T
                row = {"plan_id": plan["plan_id"], "service_date": str(date), "measure": measure}
                row.update(replays=replays, seed=seed, lateness_s=lateness_s)
                for name, samples in (("before", before), ("after", after), ("change", after - before)):
                    row.update(zip((name, f"{name}_low", f"{name}_high"), estimate(samples), strict=True))
                rows.append(row)
        with transaction(store):
            store.execute("delete from syncline.simulations where plan_id = ?", plan["plan_id"])
            store.insert_rows("syncline.simulations", rows)
        return rows
