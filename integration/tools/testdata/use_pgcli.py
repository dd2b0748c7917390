import os

from pgcli.completion_refresher import CompletionRefresher
from pgcli.pgcompleter import PGCompleter
from pgcli.pgexecute import PGExecute
from pgspecial.main import PGSpecial
from prompt_toolkit.document import Document

special = PGSpecial()
executor = PGExecute(database="graph", user="analyst", host="127.0.0.1", port=int(os.environ["PGPORT"]))
completer = PGCompleter(smart_completion=True, pgspecial=special)
for refresh in CompletionRefresher.refreshers.values():
    refresh(completer, executor)


def completions(text):
    return {c.text for c in completer.get_completions(Document(text), None)}


def rows(text):
    (_, result, _, status, _, succeeded, _), = executor.run(text, special)
    assert succeeded, status
    return list(result or [])


assert {"moon", "planet_atmosphere"} <= completions("SELECT * FROM classes.")
assert "moons" in completions("SELECT * FROM moo")
assert "radius_km" in completions("SELECT * FROM classes.planet p WHERE p.")
assert any(c.startswith("sparql(") for c in completions("SELECT * FROM spar"))
for command in [r"\d", r"\d+ moons", r"\d+ classes.moon", r"\dt+ classes.*", r"\df", r"\dn+", r"\du", r"\l"]:
    assert rows(command), command
assert rows("SELECT p.name FROM classes.moon m JOIN classes.planet p ON p.id = m.orbits WHERE m.name = 'Triton'") == [("Neptune",)]
print("ok")
