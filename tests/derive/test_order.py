"""Each SQL file of the derive stage names what it reads, and the order follows from that."""

import re
from graphlib import TopologicalSorter

from syncline.store.connection import makers, reads, sql_files, sql_text

FILES = [name for name in (*sql_files("derive"), *sql_files("limits")) if not name.endswith("/lookups")]


def mentioned(name):
    """Returns the relations of other files that occur in a file's statements."""
    statements = re.sub(r"--.*|'[^']*'", "", sql_text(name))
    own_steps = set(re.findall(r"(\w+) as (?:materialized )?\(", statements))
    words = set(re.findall(r"\w+(?:\.\w+)?", statements)) - own_steps
    if words.intersection(re.findall(r"macro (\w+)", sql_text("limits/timelines"))):
        words.add("timelines")
    return {relation for relation, maker in makers().items() if relation in words and maker != name}


def test_each_file_names_just_what_it_reads():
    assert {name: set(reads(name)) for name in FILES} == {name: mentioned(name) for name in FILES}


def test_no_file_needs_itself():
    needs = {name: {makers()[relation] for relation in reads(name)} for name in FILES}
    assert sorted(TopologicalSorter(needs).static_order()) == sorted(FILES)


def test_a_relation_is_made_once_and_after_all_that_it_reads(ingested):
    feed = ingested()
    feed.dates()
    for _ in range(2):
        feed.store.make("passes")
    assert feed.sql("select count(distinct run) from passes") == [(120,)]
