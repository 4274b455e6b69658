"""The report and the list of moved runs, which are made from the stored plan."""

from syncline.export.publishing import replacing
from syncline.export.sheets import write_sheet
from syncline.job.feeds import kept_feed
from syncline.settings.model import Settings
from syncline.store.connection import Row, Store, log


def write_side_files(store: Store, plan: Row, settings: Settings) -> None:
    if settings.changes:
        moved = store.query("export/changes", plan_id=plan["plan_id"])
        write_sheet(settings.changes, [column[0] for column in moved.description], moved.fetchall())
    if settings.report:
        from syncline.report.page import report_page  # Its libraries are slow to load.

        log.info("Writing the report")
        page = report_page(store, plan, kept_feed(store, plan["feed_sha256"], plan["feed"], settings))
        with replacing(settings.report) as draft:
            draft.write_bytes(page.encode())
