"""The feed's stops under the ids and names that a user's table may give them."""

from syncline.basics.names import Names, folded
from syncline.store.connection import Store


def stop_names(store: Store) -> Names[int]:
    """A station's id stands for its platforms. The `--stations` file overrides the feed's own names and ids."""
    rows = store.rows("store/stop_names")
    own = {row["text"] for row in rows if row["kind"] == "own"}
    own_folded = set(map(folded, own))
    ids = [(row["text"], row["stop"]) for row in rows if row["kind"] == "id" and row["text"] not in own]
    names = [
        (row["text"], row["stop"])
        for row in rows
        if row["kind"] == "own" or (row["kind"] == "name" and folded(row["text"]) not in own_folded)
    ]
    return Names("stop", ids, [(name, stop) for name, stop in names if stop is not None])
