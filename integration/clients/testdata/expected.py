"""What every Python client must find. They connect through the PG* variables."""
from datetime import date, datetime, timezone
from decimal import Decimal

GROUPED = "SELECT planet, count(*), max(radius) FROM moons WHERE radius > {} GROUP BY planet ORDER BY planet"
GROUPS = [
    ("Earth", 1, Decimal("1737.4")),
    ("Jupiter", 4, Decimal("2634.1")),
    ("Neptune", 1, Decimal("1353.4")),
    ("Saturn", 1, Decimal("2574.7")),
]

# One row with a cell of each type that RDF maps to.
TYPED = """SELECT moon, place, radius, mass, rings, discovered, launched, NULL::text
    FROM moons JOIN planets ON planet = planets.name, probes
    WHERE moon = {} AND discovered = {} AND launched < {} AND rings = {}"""
LAUNCH = datetime(1977, 8, 20, 14, 29, tzinfo=timezone.utc)
TYPED_ARGS = ("Titan", date(1655, 3, 25), datetime(1990, 1, 1, tzinfo=timezone.utc), True)
TYPED_ROW = ("Titan", 6, Decimal("2574.7"), 5.683e26, True, date(1655, 3, 25), LAUNCH, None)

BOUND = "SELECT name FROM sparql('SELECT ?name {{ ?body sol:name ?name }}', body => iri({}))"
MARS = "http://example.org/solar-system/Mars"
INSERT = "SELECT sparql_update('INSERT DATA { sol:Ceres sol:name \"Ceres\" }')"
COUNT_CERES = "SELECT count(*) FROM quads WHERE object = 'Ceres'"

MOON_COLUMNS = ["moon", "planet", "radius", "discovered"]


def same(got, want):
    if got != want:
        raise AssertionError(f"got {got!r}, want {want!r}")


def fails(error_type, action):
    try:
        action()
    except error_type as error:
        return error
    raise AssertionError(f"no {error_type.__name__}")


def rows(cursor, query, *args):
    cursor.execute(query, *([args] if args else []))
    return [tuple(row) for row in cursor.fetchall()]


def check_dbapi(connection, mark):
    """Checks what DB-API drivers have in common; mark is their parameter marker."""
    cursor = connection.cursor()
    same(rows(cursor, GROUPED.format(mark), 1000), GROUPS)
    same([column[0] for column in cursor.description], ["planet", "count", "max"])
    same(rows(cursor, BOUND.format(mark), MARS), [("Mars",)])
    same(rows(cursor, INSERT), [(1,)])
    same(rows(cursor, COUNT_CERES), [(1,)])
    connection.rollback()
    same(rows(cursor, COUNT_CERES), [(0,)])
    connection.commit()
