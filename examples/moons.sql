SELECT planet, count(*) AS moons, max(km) AS largest_km
FROM sparql($$
    SELECT ?planet ?km WHERE {
        [] a sol:Moon ; sol:radiusKm ?km ; sol:orbits [ sol:name ?planet ]
    }
$$)
GROUP BY planet
ORDER BY moons DESC, planet;
