import java.io.StringReader;
import java.io.StringWriter;
import java.math.BigDecimal;
import java.sql.*;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.util.*;
import org.postgresql.PGConnection;

/** Uses pgJDBC as BI tools do. It connects to where the PG* variables say. */
public class UseJDBC {
    public static void main(String[] args) throws Exception {
        Map<String, String> env = System.getenv();
        String url = "jdbc:postgresql://" + env.get("PGHOST") + ":" + env.get("PGPORT") + "/" + env.get("PGDATABASE")
            + "?sslmode=" + env.get("PGSSLMODE") + "&sslrootcert=" + env.get("PGSSLROOTCERT");
        try (Connection connection = DriverManager.getConnection(url, env.get("PGUSER"), env.get("PGPASSWORD"))) {
            same(connection.isValid(30), true);
            metadata(connection.getMetaData());
            parameters(connection);
            timeout(connection);
            fetchSize(connection);
            graph(connection);
        }
        System.out.println("ok");
    }

    static void metadata(DatabaseMetaData meta) throws SQLException {
        same(meta.getDatabaseMajorVersion(), 15);
        same(meta.getMaxTableNameLength(), 63);
        same(meta.getDefaultTransactionIsolation() != Connection.TRANSACTION_NONE, true);
        same(meta.getSQLKeywords().contains("ilike"), true);
        contains(rows(meta.getCatalogs(), "TABLE_CAT"), meta.getConnection().getCatalog());
        contains(rows(meta.getSchemas(), "TABLE_SCHEM"), "public", "classes", "pg_catalog");
        contains(rows(meta.getTables(null, "public", "%", new String[] {"VIEW"}), "TABLE_NAME"), "moons", "planets", "probes");
        contains(rows(meta.getTables(null, "classes", "%", new String[] {"TABLE"}), "TABLE_NAME", "REMARKS"),
            "planet|http://example.org/solar-system/Planet");
        same(rows(meta.getColumns(null, "public", "moons", "%"), "ORDINAL_POSITION", "COLUMN_NAME", "TYPE_NAME"),
            List.of("1|moon|text", "2|planet|text", "3|radius|numeric", "4|discovered|date"));
        same(column(meta.getPrimaryKeys(null, "classes", "moon"), "COLUMN_NAME"), List.of("id"));
        same(column(meta.getImportedKeys(null, "classes", "moon"), "PKTABLE_NAME"), List.of("planet"));
        same(column(meta.getIndexInfo(null, "classes", "moon", true, true), "INDEX_NAME"), List.of("moon_pkey"));
        same(rows(meta.getPrimaryKeys(null, "public", "moons")), List.of());
        same(rows(meta.getImportedKeys(null, "public", "moons")), List.of());
        same(rows(meta.getExportedKeys(null, "public", "moons")), List.of());
        same(rows(meta.getIndexInfo(null, "public", "moons", false, true)), List.of());
        same(rows(meta.getBestRowIdentifier(null, "public", "moons", 0, true)), List.of());
        same(rows(meta.getProcedures(null, "public", "%")), List.of());
        contains(rows(meta.getTablePrivileges(null, "classes", "planet"), "PRIVILEGE"), "SELECT");
        contains(rows(meta.getTypeInfo(), "TYPE_NAME"), "int8", "numeric", "timestamptz");
        contains(rows(meta.getFunctions(null, "pg_catalog", "lower"), "FUNCTION_NAME"), "lower");
        contains(rows(meta.getFunctionColumns(null, "pg_catalog", "lower", "%"), "TYPE_NAME"), "text");
    }

    static void parameters(Connection connection) throws SQLException {
        // From its fifth run a statement is prepared on the server, and reads binary values.
        try (PreparedStatement grouped = connection.prepareStatement(
                "SELECT planet, count(*), max(radius) FROM moons WHERE radius > ? GROUP BY planet ORDER BY planet");
             PreparedStatement typed = connection.prepareStatement(
                "SELECT place, mass, rings, discovered, launched FROM moons JOIN planets ON planet = planets.name, probes"
                + " WHERE moon = ANY(?) AND discovered = ? AND launched < ? AND rings = ?")) {
            same(grouped.getParameterMetaData().getParameterTypeName(1), "numeric");
            same(grouped.getMetaData().getColumnType(2), Types.BIGINT);
            for (int run = 0; run < 7; run++) {
                grouped.setBigDecimal(1, new BigDecimal(1000));
                same(rows(grouped.executeQuery(), "planet", "count", "max"),
                    List.of("Earth|1|1737.4", "Jupiter|4|2634.1", "Neptune|1|1353.4", "Saturn|1|2574.7"));

                typed.setArray(1, connection.createArrayOf("text", new String[] {"Titan", "Io"}));
                typed.setObject(2, LocalDate.of(1655, 3, 25));
                typed.setTimestamp(3, Timestamp.valueOf("1990-01-01 00:00:00"));
                typed.setBoolean(4, true);
                try (ResultSet row = typed.executeQuery()) {
                    same(row.next(), true);
                    same(List.of(row.getObject(1), row.getObject(2), row.getObject(3)), List.of(6L, 5.683e26, true));
                    same(row.getObject(4, LocalDate.class), LocalDate.of(1655, 3, 25));
                    same(row.getObject(5, OffsetDateTime.class), OffsetDateTime.parse("1977-08-20T14:29Z"));
                    same(row.getMetaData().getColumnTypeName(5), "timestamptz");
                    same(row.next(), false);
                }
            }
        }
    }

    static void timeout(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.setQueryTimeout(1);
            statement.execute("SELECT pg_sleep(60)");
            throw new AssertionError("no timeout");
        } catch (SQLException e) {
            same(e.getSQLState(), "57014");
        }
    }

    static void fetchSize(Connection connection) throws SQLException {
        connection.setTransactionIsolation(Connection.TRANSACTION_READ_UNCOMMITTED);
        connection.setReadOnly(true);
        connection.setAutoCommit(false);
        try (Statement outer = connection.createStatement(); Statement endless = connection.createStatement()) {
            outer.setFetchSize(4);
            endless.setFetchSize(4);
            ResultSet moons = outer.executeQuery("SELECT moon FROM moons ORDER BY moon");
            // Only a server that stops at the fetch size can answer this one.
            ResultSet numbers = endless.executeQuery("SELECT generate_series(1, 1000000000000)");
            long count = 0;
            while (moons.next() && numbers.next()) {
                same(numbers.getLong(1), ++count);
            }
            same(count, 13L);
        }
        connection.commit();
        connection.setReadOnly(false);
    }

    static void graph(Connection connection) throws Exception {
        StringWriter out = new StringWriter();
        var copy = connection.unwrap(PGConnection.class).getCopyAPI();
        copy.copyOut("COPY (SELECT name FROM planets WHERE place = 4) TO STDOUT", out);
        same(out.toString(), "Mars\n");

        Savepoint empty = connection.setSavepoint();
        same(copy.copyIn("COPY quads FROM STDIN (FORMAT turtle)", new StringReader("<urn:ceres> <urn:name> 'Ceres' .")), 1L);
        try (PreparedStatement name = connection.prepareStatement(
                "SELECT name FROM sparql($$SELECT ?name { ?body <urn:name> ?name }$$, body => iri(?))")) {
            name.setString(1, "urn:ceres");
            same(rows(name.executeQuery(), "name"), List.of("Ceres"));
            connection.rollback(empty);
            same(rows(name.executeQuery(), "name"), List.of());
        }
        connection.rollback();
    }

    static List<String> rows(ResultSet result, String... columns) throws SQLException {
        List<String> rows = new ArrayList<>();
        try (result) {
            while (result.next()) {
                StringJoiner row = new StringJoiner("|");
                for (String column : columns) {
                    row.add(result.getString(column));
                }
                rows.add(row.toString());
            }
        }
        return rows;
    }

    static void same(Object got, Object want) {
        if (!Objects.equals(got, want)) {
            throw new AssertionError("got " + got + ", want " + want);
        }
    }

    static void contains(List<String> got, String... want) {
        if (!got.containsAll(List.of(want))) {
            throw new AssertionError("got " + got + ", want among them " + List.of(want));
        }
    }

    static List<String> column(ResultSet result, String name) throws SQLException {
        List<String> cells = new java.util.ArrayList<>();
        while (result.next()) cells.add(result.getString(name));
        return cells;
    }
}
