// Package metadata changes what a store keeps about its relations once they exist: their
// comments, and the names of views.
package metadata

import (
	"context"
	"encoding/json"

	"github.com/tpgwire/tpgwire/internal/sql/catalog"
	"github.com/tpgwire/tpgwire/internal/sql/schema"
	"github.com/tpgwire/tpgwire/internal/store"
)

// commentPrefix and a Subject in JSON are a comment's key in the store's metadata.
const commentPrefix = "comment/"

func commentKey(s catalog.Subject) string {
	names, _ := json.Marshal(s) // strings always encode
	return commentPrefix + string(names)
}

// Comments returns every comment.
func Comments(snap *store.Snapshot) (map[catalog.Subject]string, error) {
	all := map[catalog.Subject]string{}
	for _, key := range snap.MetaKeys(commentPrefix) {
		var s catalog.Subject
		if err := json.Unmarshal([]byte(key[len(commentPrefix):]), &s); err != nil {
			return nil, err
		}
		all[s], _ = snap.Meta(key)
	}
	return all, nil
}

// SetComment removes the comment if text is empty.
func SetComment(ctx context.Context, tx *store.Tx, s catalog.Subject, text string) error {
	if text == "" {
		return tx.DeleteMeta(ctx, commentKey(s))
	}
	return tx.SetMeta(ctx, commentKey(s), text)
}

// moveComments gives each comment the subject that move returns, or drops it if that is zero.
func moveComments(ctx context.Context, tx *store.Tx, move func(*store.Snapshot, catalog.Subject) catalog.Subject) error {
	snap, err := tx.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	comments, err := Comments(snap)
	if err != nil {
		return err
	}
	for from, text := range comments {
		to := move(snap, from)
		if to == from {
			continue
		}
		if err = SetComment(ctx, tx, from, ""); err == nil && to != (catalog.Subject{}) {
			err = SetComment(ctx, tx, to, text)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// DropStrayComments removes the comments of the views that have been dropped.
func DropStrayComments(ctx context.Context, tx *store.Tx) error {
	return moveComments(ctx, tx, func(snap *store.Snapshot, s catalog.Subject) catalog.Subject {
		declared, err := schema.Of(snap)
		if _, exists := snap.Meta(viewPrefix + s[1]); s[1] != "" && !exists && err == nil && declared.Named(s[0], s[1]).Kind() == "" {
			return catalog.Subject{}
		}
		return s
	})
}

// MoveComments gives the comments on an object and on its parts to another. A zero one drops them.
func MoveComments(ctx context.Context, tx *store.Tx, from, to catalog.Subject) error {
	return moveComments(ctx, tx, func(_ *store.Snapshot, s catalog.Subject) catalog.Subject {
		moved := s
		for i, name := range from {
			if name != "" && name != s[i] {
				return s
			} else if name != "" {
				moved[i] = to[i]
			}
		}
		if to == (catalog.Subject{}) {
			return to
		}
		return moved
	})
}
