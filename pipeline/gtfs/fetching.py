"""Getting hold of a feed: from disk, from its URL, or from the copy that the database keeps."""

import hashlib
from pathlib import Path, PurePath

from syncline.basics.errors import InputError
from syncline.gtfs.archive import Archive
from syncline.settings.model import Settings
from syncline.settings.reading import public_name
from syncline.store.connection import Store
from syncline.store.inputs import kept_file


def open_feeds(store: Store, settings: Settings, remembers: bool = False) -> Archive:
    """The agency's own, with those that it meets."""
    archive = open_feed(store, settings.feed, settings, remembers)
    for feed in settings.meet:
        stem = PurePath(public_name(feed)).stem
        if (name := settings.network.feed_names.get(stem, stem)) in archive.met:
            raise InputError(f"meet: two feeds go by '{name}'; rename one of the files")
        archive.met[name] = open_feed(store, feed, settings, remembers)
    return archive


def open_feed(store: Store, feed: Path | str | None, settings: Settings, remembers: bool = False) -> Archive:
    """With `remembers`, the store's database makes a request conditional."""
    if feed is None:
        raise InputError("no feed is given; name a GTFS zip, folder or URL, or set `feed` in the settings file")
    if isinstance(feed, Path):
        return Archive.of(feed, store.scratch, settings.input)
    from syncline.gtfs.download import Validators, download  # httpx is slow to load.

    url_sha256 = hashlib.sha256(feed.encode()).hexdigest()
    known = store.rows("store/known_download", url_sha256=url_sha256) if remembers else []
    path = store.scratch / f"{url_sha256[:16]}.zip"
    validators = Validators(*(known[0][name] for name in Validators._fields)) if known else Validators()
    if (fresh := download(feed, path, validators, settings.download)) is None:
        return kept_feed(store, known[0]["feed_sha256"], public_name(feed), settings)
    archive = Archive(path, public_name(feed), settings.input)
    if remembers:
        store.run("store/note_download", download=[url_sha256, archive.sha256, *fresh])
    return archive


def kept_feed(store: Store, sha256: str, label: str, settings: Settings) -> Archive:
    return Archive(kept_file(store, sha256), label, settings.input)
