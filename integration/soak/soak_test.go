package soak

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/tpgwire/tpgwire/integration/internal/product"
)

const (
	clients = 64
	rounds  = 4
	// patience only keeps a stuck server from hanging the test.
	patience = 2 * time.Minute
	// heapSlack is what the server's bounded caches and its delta may still grow
	// by after the first round.
	heapSlack = 128 << 20
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestSoak(t *testing.T) {
	length := 4 * time.Second
	if os.Getenv("TPGWIRE_LONG") != "" {
		length = 10 * time.Minute
	}
	file := filepath.Join(t.TempDir(), "data.ttl")
	must(t, os.WriteFile(file, []byte(initialData()), 0o600))
	dir := product.LoadTest(t, file)
	// Dropped connections linger for a moment beside those that replace them.
	server := product.StartTest(t, "--db", dir, "--http", "127.0.0.1:0", "--slow-query", "0", "--max-connections", "2000")

	all := make([]*client, clients)
	for i := range all {
		all[i] = &client{url: server.URL(), ledger: fmt.Sprint("urn:ledger:", i), random: rand.New(rand.NewPCG(1, uint64(i)))}
	}
	fresh := scrape(t, server)
	var warm usage
	for round := range rounds {
		runRound(t, all, length/rounds)
		now := settle(t, server, fresh)
		t.Logf("round %d: %+v", round+1, now)
		if round == 0 {
			warm = now
		} else if now.HeapGoal > warm.HeapGoal+2*heapSlack {
			t.Errorf("memory grew from %+v to %+v", warm, now)
		}
	}
	for _, a := range actions {
		t.Logf("%-8s %d", a.name, a.count.Load())
	}

	must(t, server.Stop())
	if log := server.Log(); strings.Contains(log, "level=ERROR") {
		t.Errorf("the server logged errors:\n%s", log)
	}
	_, err := product.Run("check", "--db", dir)
	must(t, err)
}

// runRound has every client act at random until the time is up.
func runRound(t *testing.T, all []*client, length time.Duration) {
	var weighted []*action
	for _, a := range actions {
		for range a.weight {
			weighted = append(weighted, a)
		}
	}
	end := time.Now().Add(length)
	ctx, cancel := context.WithDeadline(t.Context(), end.Add(patience))
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	for _, c := range all {
		group.Go(func() error {
			if err := c.connect(ctx); err != nil {
				return err
			}
			for first := true; first || time.Now().Before(end); first = false {
				a := weighted[c.random.IntN(len(weighted))]
				if err := a.run(c, ctx); err != nil {
					return fmt.Errorf("%s: %s: %w", c.ledger, a.name, err)
				}
				a.count.Add(1)
			}
			if err := c.audit(ctx); err != nil {
				return err
			}
			return c.conn.Close(ctx)
		})
	}
	must(t, group.Wait())
}

// usage is what the server holds. HeapGoal is twice the heap that was live at
// the last collection.
type usage struct{ Sessions, Goroutines, Files, HeapGoal, Merges int }

func scrape(t *testing.T, server *product.Server) usage {
	t.Helper()
	response, err := http.Get(server.HTTP + "/metrics")
	must(t, err)
	defer response.Body.Close()
	page, err := io.ReadAll(response.Body)
	must(t, err)
	value := func(name string) int {
		match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(name) + ` (\S+)$`).FindSubmatch(page)
		if match == nil {
			t.Fatalf("no %s in:\n%s", name, page)
		}
		number, err := strconv.ParseFloat(string(match[1]), 64)
		must(t, err)
		return int(number)
	}
	return usage{
		Sessions:   value(`tpgwire_connections{protocol="postgres"}`),
		Goroutines: value("go_goroutines"),
		Files:      value("process_open_fds"),
		HeapGoal:   value("go_memstats_next_gc_bytes"),
		Merges:     value("tpgwire_merges_total"),
	}
}

// settle waits until the server holds no more goroutines and files than when it
// was fresh, but for the few that a scrape and the log may add.
func settle(t *testing.T, server *product.Server, fresh usage) usage {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(20 * time.Millisecond) {
		now := scrape(t, server)
		if now.Sessions == 0 && now.Goroutines <= fresh.Goroutines+3 && now.Files <= fresh.Files+2 {
			return now
		}
		if time.Now().After(deadline) {
			t.Fatalf("with no clients the server holds %+v; at first it held %+v", now, fresh)
		}
	}
}
