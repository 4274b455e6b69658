"""Deriving lines, connections, batches and limits, for people to look at before they optimize."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from syncline.commands.ingest import read_again, sizes
from syncline.derive.stage import derive
from syncline.record.plan import record_network
from syncline.settings.paths import database_of
from syncline.settings.reading import Config, inherited, load_settings, plain
from syncline.store.connection import Row
from syncline.store.inputs import kept_input, note_input, show_working_tables
from syncline.store.opening import transaction, writable_store


def derive_command(config: Config, flags: Mapping[str, Any]) -> Row:
    given = load_settings(config, flags)
    with writable_store(database_of(given), given.job.wait_s) as store:
        read_again(store, source := kept_input(store))
        derivation = derive(store, settings := inherited(source.settings, config, flags))
        with transaction(store):
            record_network(store, derivation.basis)
            note_input(store, replace(source, derived_with=plain(settings)))
            show_working_tables(store, "derived")
        return sizes(store, "derived", "runs lines connections batches limits")
