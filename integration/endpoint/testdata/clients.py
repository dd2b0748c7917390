"""Queries and updates the endpoint whose root, user and password are the arguments."""

import sys

from rdflib import XSD, Graph, Literal, Namespace
from rdflib.plugins.stores.sparqlstore import SPARQLUpdateStore
from SPARQLWrapper import CSV, JSON, POST, POSTDIRECTLY, TURTLE, XML, SPARQLWrapper
from SPARQLWrapper.SPARQLExceptions import QueryBadFormed, Unauthorized

root, user, password = sys.argv[1:]
endpoint = root + "/sparql"
EX = Namespace("http://example.org/")
NAME = Literal('Zoë <b> & "quoted"\nline', lang="en")


def same(got, want):
    if got != want:
        raise AssertionError(f"got {got!r}, want {want!r}")


def fails(kind, call):
    try:
        call()
    except kind as error:
        return str(error)
    raise AssertionError(f"no {kind.__name__}")


def wrapper(text, return_format=XML, secret=password):
    client = SPARQLWrapper(endpoint, returnFormat=return_format)
    client.setCredentials(user, secret)
    client.setQuery(f"PREFIX : <{EX}> {text}")
    return client


def with_rdflib():
    graph = Graph(SPARQLUpdateStore(endpoint, endpoint, auth=(user, password)), identifier=EX.people)
    graph.add((EX.zoe, EX.name, NAME))
    graph.add((EX.zoe, EX.age, Literal(41)))
    graph.update(f"PREFIX : <{EX}> DELETE {{ ?s :age ?a }} INSERT {{ ?s :age ?b }} WHERE {{ ?s :age ?a BIND(?a + 1 AS ?b) }}")
    want = {(EX.zoe, EX.name, NAME), (EX.zoe, EX.age, Literal("42", datatype=XSD.integer))}
    same(set(graph), want)
    same(len(graph), 2)
    same(set(graph.query("CONSTRUCT WHERE { ?s ?p ?o }").graph), want)
    same([row.o for row in graph.query("SELECT ?o { ?s ?p ?o }", initBindings={"p": EX.name})], [NAME])
    graph.remove((None, EX.age, None))
    same(graph.query("ASK { ?s ?p 42 }").askAnswer, False)


def with_sparqlwrapper():
    for value, direct in ((1, False), (2, True)):
        update = wrapper(f"INSERT DATA {{ :a :n {value} }}")
        update.setMethod(POST)
        if direct:
            update.setRequestMethod(POSTDIRECTLY)
        update.query()
    total = "SELECT (SUM(?n) AS ?sum) { :a :n ?n }"
    same(wrapper(total, JSON).queryAndConvert()["results"]["bindings"],
         [{"sum": {"type": "literal", "datatype": str(XSD.integer), "value": "3"}}])
    same(wrapper(total, XML).queryAndConvert().getElementsByTagName("literal")[0].firstChild.data, "3")
    same(wrapper(total, CSV).queryAndConvert(), b"sum\r\n3\r\n")
    want = {(EX.a, EX.n, Literal(1)), (EX.a, EX.n, Literal(2))}
    same(set(wrapper("DESCRIBE :a").queryAndConvert()), want)
    same(set(Graph().parse(data=wrapper("DESCRIBE :a", TURTLE).queryAndConvert(), format="turtle")), want)
    same("line 1" in fails(QueryBadFormed, wrapper("SELECT").query), True)
    fails(Unauthorized, wrapper("ASK {}", secret="wrong").query)


with_rdflib()
with_sparqlwrapper()
