CREATE VIEW moons AS SELECT * FROM sparql($$
    SELECT ?moon ?planet ?radius ?discovered WHERE {
        ?m a sol:Moon ; sol:name ?moon ; sol:radiusKm ?radius ; sol:orbits [ sol:name ?planet ]
        OPTIONAL { ?m sol:discovered ?discovered }
    }
$$);
CREATE VIEW planets AS SELECT * FROM sparql($$
    SELECT ?name ?place ?mass ?rings WHERE {
        [] a sol:Planet ; sol:name ?name ; sol:position ?place ; sol:massKg ?mass ; sol:hasRings ?rings
    }
$$);
CREATE VIEW probes AS SELECT * FROM sparql($$
    SELECT ?name ?launched WHERE { [] a sol:Probe ; sol:name ?name ; sol:launched ?launched }
$$);
