package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/tpgwire/tpgwire/integration/internal/large"
	"github.com/tpgwire/tpgwire/integration/internal/product"
)

// benchGrowth loads and queries each large input on a fresh server. Growth in
// line with the input is a factor of at most about 10.
func benchGrowth(s *setting) error {
	fmt.Printf("%-22s %9s %10s %10s %7s %10s %10s %7s\n", "input", "size", "tenth ms", "full ms", "factor", "tenth MiB", "full MiB", "factor")
	for _, input := range large.Inputs {
		if !s.only.MatchString(input.Name) {
			continue
		}
		tenthTime, tenthMemory, err := costOf(input, input.Size/10)
		if err != nil {
			return err
		}
		fullTime, fullMemory, err := costOf(input, input.Size)
		if err != nil {
			return err
		}
		fmt.Printf("%-22s %9d %10.1f %10.1f %7.1f %10.1f %10.1f %7.1f\n", input.Name, input.Size,
			milliseconds(tenthTime), milliseconds(fullTime), float64(fullTime)/float64(tenthTime),
			float64(tenthMemory)/(1<<20), float64(fullMemory)/(1<<20), float64(fullMemory)/float64(tenthMemory))
	}
	return nil
}

// costOf returns the time that an input takes at size n, and how far the server's
// anonymous memory rises above that at rest.
func costOf(input large.Input, n int) (elapsed time.Duration, memory int64, err error) {
	server, err := product.Start()
	if err != nil {
		return 0, 0, err
	}
	defer func() { err = errors.Join(err, server.Stop()) }()
	ctx := context.Background()
	conn, err := pgconn.Connect(ctx, server.URL())
	if err != nil {
		return 0, 0, err
	}
	defer conn.Close(ctx)

	atRest, done := anonymousMemory(server.PID()), make(chan error, 1)
	work := input.At(n)
	go func() {
		start := time.Now()
		err := work.Run(ctx, conn)
		elapsed = time.Since(start)
		done <- err
	}()
	for finished := false; !finished; {
		select {
		case err = <-done:
			finished = true
		case <-time.After(2 * time.Millisecond):
		}
		memory = max(memory, anonymousMemory(server.PID())-atRest)
	}
	return elapsed, memory, err
}
