package store

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/tpgwire/tpgwire/internal/rdf"
)

// The accounts' balances always add up to this, and each transfer leaves a receipt.
const (
	accounts = 12
	money    = 100 * accounts
)

func balance(account, amount int) rdf.Quad {
	return rdf.Quad{
		Subject: iri("account%d", account), Predicate: iri("balance"),
		Object: rdf.NewLiteral(strconv.Itoa(amount), rdf.XSDInteger), Graph: iri("bank%d", account%2),
	}
}

// audit checks that a snapshot has whole transfers only.
func audit(t *testing.T, s *Snapshot) (balances [accounts]int, transfers int, err error) {
	union, err := s.UnionAll(t.Context())
	if err != nil {
		return balances, 0, err
	}
	predicate, _ := s.Lookup(iri("balance"))
	sum := 0
	for account := range accounts {
		subject, _ := s.Lookup(iri("account%d", account))
		amounts := union.Slice(0, subject).Slice(0, predicate).AppendKeys(nil, 0)
		if len(amounts) != 1 {
			return balances, 0, fmt.Errorf("account %d has %d balances", account, len(amounts))
		}
		balances[account] = must(strconv.Atoi(s.TextValue(amounts[0]).(string)))
		sum += balances[account]
	}
	text, _ := s.Meta("transfers")
	transfers, _ = strconv.Atoi(text)
	if receipts := s.Graph(DefaultGraph).Size(); sum != money || receipts != uint64(transfers) {
		err = fmt.Errorf("the balances add up to %d, and %d transfers have %d receipts", sum, transfers, receipts)
	}
	return balances, transfers, err
}

func transfer(t *testing.T, s *Store, options TxOptions) error {
	tx, err := s.Begin(t.Context(), options)
	if err != nil {
		return err
	}
	defer tx.Rollback()
	snapshot, err := tx.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Release()
	balances, transfers, err := audit(t, snapshot)
	if err != nil {
		return err
	}
	from, amount := rand.IntN(accounts), 1+rand.IntN(1000)
	to := (from + 1 + rand.IntN(accounts-1)) % accounts
	if _, err := tx.Delete(t.Context(), []rdf.Quad{balance(from, balances[from]), balance(to, balances[to])}); err != nil {
		return err
	}
	_, err = tx.Insert(t.Context(), append(numbered(transfers, 1), balance(from, balances[from]-amount), balance(to, balances[to]+amount)))
	if err := errors.Join(err, tx.SetMeta(t.Context(), "transfers", strconv.Itoa(transfers+1))); err != nil {
		return err
	}
	return tx.Commit()
}

func TestMergesEndUnderCeaselessLargeCommits(t *testing.T) {
	const batch = 1500
	s := memoryStore(t, Options{MergeThreshold: batch})
	commits := 0
	for ; must(s.Stats()).Merges < 2; commits++ {
		if commits == 1000 {
			t.Fatal("the merge never catches up")
		}
		check(t, update(t, s, func(tx *Tx) error {
			must(tx.Delete(t.Context(), numbered(batch*(commits-1), batch)))
			return second(tx.Insert(t.Context(), numbered(batch*commits, batch)))
		}))
	}
	expect(t, s, datasetOf(numbered(batch*(commits-1), batch)...))
	check(t, s.Check(t.Context()))
}

func TestReadersAndWritersThroughMergesAndClose(t *testing.T) {
	dir := t.TempDir()
	s := openStore(t, dir, Options{MergeThreshold: 40})
	var opening []rdf.Quad
	for account := range accounts {
		opening = append(opening, balance(account, money/accounts))
	}
	check(t, load(t, s, opening))
	follower := openStore(t, dir, Options{ReadOnly: true})

	var acknowledged, acrossMerges atomic.Int64
	var group sync.WaitGroup
	closed := make(chan struct{})
	for writer := range 4 {
		group.Go(func() {
			options := TxOptions{Write: writer < 2}
			for {
				switch err := transfer(t, s, options); {
				case err == nil:
					acknowledged.Add(1)
				case errors.Is(err, ErrClosed):
					return
				case !errors.Is(err, ErrConflict) || options.Write:
					t.Error(err)
					return
				}
			}
		})
	}
	for reader := range 16 {
		group.Go(func() {
			for seen := 0; ; {
				least := max(seen, int(acknowledged.Load()))
				snapshot, err := s.Snapshot()
				if err != nil {
					return
				}
				first, transfers, err := audit(t, snapshot)
				if reader == 0 {
					<-closed
				}
				time.Sleep(time.Duration(reader) * time.Millisecond)
				if now := s.current.Load(); now != nil && now.main != snapshot.main {
					acrossMerges.Add(1)
				}
				second, _, again := audit(t, snapshot)
				snapshot.Release()
				if seen = transfers; errors.Join(err, again) != nil || first != second || transfers < least {
					t.Errorf("%v; %v and then %v; %d transfers, want at least %d", errors.Join(err, again), first, second, transfers, least)
					return
				}
			}
		})
	}
	for merges := uint64(scaled(15, 300)); (must(s.Stats()).Merges < merges || acrossMerges.Load() == 0) && !t.Failed(); {
		time.Sleep(5 * time.Millisecond)
		snapshot := must(follower.Snapshot())
		if _, _, err := audit(t, snapshot); err != nil {
			t.Errorf("the follower: %v", err)
		}
		snapshot.Release()
	}
	for _, err := range []error{follower.Check(t.Context()), s.Check(t.Context()), s.Close()} {
		if err != nil {
			t.Error(err)
		}
	}
	close(closed)
	group.Wait()

	s = openStore(t, dir, Options{})
	snapshot := must(s.Snapshot())
	defer snapshot.Release()
	if _, transfers, err := audit(t, snapshot); err != nil || int64(transfers) != acknowledged.Load() {
		t.Fatalf("%d transfers were acknowledged, and %d are there: %v", acknowledged.Load(), transfers, err)
	}
}
