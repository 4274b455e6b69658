from feeds import crossing

from syncline.gtfs.archive import Archive
from syncline.gtfs.feed_file import load_file
from syncline.settings.model import InputSettings
from syncline.store.opening import memory_store

SHAPES = "shape_id,shape_pt_lat,shape_pt_lon,shape_pt_sequence\n{0},50,8,1\n{0},50,8.1,2\n"


def test_a_feed_keeps_its_bytes_however_often_a_table_is_loaded_from_it_or_from_another(save):
    own, other = (
        Archive(save({**crossing(), "shapes.txt": SHAPES.format(name)}), name, InputSettings()) for name in "ab"
    )
    with memory_store() as store:
        for archive in (own, own, other):
            load_file(store, archive, "shapes", "raw_shapes")
            assert store.size("raw_shapes") == 2
        assert b"".join(own.chunks(own.files["shapes.txt"])).decode() == SHAPES.format("a")
