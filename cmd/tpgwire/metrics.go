package main

import (
	"net/http"
	"strings"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/tpgwire/tpgwire/internal/database"
	"github.com/tpgwire/tpgwire/internal/sql"
	"github.com/tpgwire/tpgwire/internal/store"
)

// metrics is what /metrics shows.
type metrics struct {
	registry *prometheus.Registry
	sql      queryMetrics
	sparql   queryMetrics
}

// queryMetrics are those of one protocol, looked up once since every query counts.
type queryMetrics struct {
	succeeded, failed, rows prometheus.Counter
	seconds                 prometheus.Observer
}

func newMetrics() *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	add := promauto.With(registry)
	queries := add.NewCounterVec(prometheus.CounterOpts{Name: "tpgwire_queries_total", Help: "Finished SQL statements and HTTP requests."}, []string{"protocol", "outcome"})
	rows := add.NewCounterVec(prometheus.CounterOpts{Name: "tpgwire_rows_total", Help: "Rows that queries returned."}, []string{"protocol"})
	seconds := add.NewHistogramVec(prometheus.HistogramOpts{
		Name: "tpgwire_query_duration_seconds", Help: "How long queries took.", Buckets: prometheus.ExponentialBuckets(25e-6, 4, 12),
	}, []string{"protocol"})
	of := func(protocol string) queryMetrics {
		return queryMetrics{
			succeeded: queries.WithLabelValues(protocol, "ok"),
			failed:    queries.WithLabelValues(protocol, "error"),
			rows:      rows.WithLabelValues(protocol),
			seconds:   seconds.WithLabelValues(protocol),
		}
	}
	return &metrics{registry: registry, sql: of("postgres"), sparql: of("http")}
}

// counting returns an observer that counts each event and passes it on.
func (m *metrics) counting(next func(sql.Event)) func(sql.Event) {
	return func(event sql.Event) {
		m.count(event)
		next(event)
	}
}

func (m *metrics) count(event sql.Event) {
	q := &m.sql
	if strings.HasPrefix(event.Command, "SPARQL ") || event.Command == "GRAPH STORE" {
		q = &m.sparql
	}
	if event.Err != nil {
		q.failed.Inc()
	} else {
		q.succeeded.Inc()
	}
	q.rows.Add(float64(max(event.Rows, 0)))
	q.seconds.Observe(event.Duration.Seconds())
}

// handler adds the figures that are read when they are asked for.
func (m *metrics) handler(db *database.DB, httpConnections func() int) http.Handler {
	add := promauto.With(m.registry)
	for protocol, count := range map[string]func() int{"postgres": db.Engine.SessionCount, "http": httpConnections} {
		add.NewGaugeFunc(prometheus.GaugeOpts{Name: "tpgwire_connections", Help: "Open connections.", ConstLabels: prometheus.Labels{"protocol": protocol}},
			func() float64 { return float64(count()) })
	}
	m.registry.MustRegister(storeCollector{db.Store})
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{})
}

type storeCollector struct{ store *store.Store }

func (c storeCollector) Describe(out chan<- *prometheus.Desc) { prometheus.DescribeByCollect(c, out) }

func (c storeCollector) Collect(out chan<- prometheus.Metric) {
	stats, err := c.store.Stats()
	if err != nil {
		return // the store has closed
	}
	add := func(name string, value float64, help string) {
		kind := prometheus.GaugeValue
		if strings.HasSuffix(name, "_total") {
			kind = prometheus.CounterValue
		}
		out <- prometheus.MustNewConstMetric(prometheus.NewDesc("tpgwire_"+name, help, nil, nil), kind, value)
	}
	var merging float64
	if stats.Merging {
		merging = 1
	}
	add("statements", float64(stats.Statements), "RDF statements in the store.")
	add("delta_added_statements", float64(stats.DeltaAdded), "Statements added since the last merge.")
	add("delta_removed_statements", float64(stats.DeltaRemoved), "Statements removed since the last merge.")
	add("main_bytes", float64(stats.DictionaryBytes+stats.IndexBytes), "Size of the dictionary and the index.")
	add("log_bytes", float64(stats.LogBytes), "Size of the write-ahead log.")
	add("commits_total", float64(stats.Commits), "Transactions that changed the store.")
	add("merges_total", float64(stats.Merges), "Finished merges.")
	add("merge_failures_total", float64(stats.FailedMerges), "Merges that failed.")
	add("merge_seconds_total", stats.MergeTime.Seconds(), "Time spent merging.")
	add("merging", merging, "1 while a merge runs.")
}
