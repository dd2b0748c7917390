// Package metadata changes what a store keeps about its relations once they exist: their
// comments, and the names of views.
package metadata

import (
	"context"
	"encoding/json"

	"github.com/tpgwire/tpgwire/internal/store"
)

// commentPrefix and a Subject in JSON are a comment's key in the store's metadata.
const commentPrefix = "comment/"

// Subject is a schema, a relation or a column: three names, of which the last may be empty.
type Subject [3]string

func (s Subject) key() string {
	names, _ := json.Marshal(s) // strings always encode
	return commentPrefix + string(names)
}

// Comment returns "" if there is none.
func Comment(snap *store.Snapshot, s Subject) string {
	text, _ := snap.Meta(s.key())
	return text
}

// SetComment removes the comment if text is empty.
func SetComment(ctx context.Context, tx *store.Tx, s Subject, text string) error {
	if text == "" {
		return tx.DeleteMeta(ctx, s.key())
	}
	return tx.SetMeta(ctx, s.key(), text)
}

// moveComments gives each comment the subject that move returns, or drops it if that is zero.
func moveComments(ctx context.Context, tx *store.Tx, move func(*store.Snapshot, Subject) Subject) error {
	snap, err := tx.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Release()
	for _, key := range snap.MetaKeys(commentPrefix) {
		var from Subject
		if err := json.Unmarshal([]byte(key[len(commentPrefix):]), &from); err != nil {
			return err
		}
		to := move(snap, from)
		if to == from {
			continue
		}
		if err = SetComment(ctx, tx, from, ""); err == nil && to != (Subject{}) {
			err = SetComment(ctx, tx, to, Comment(snap, from))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// DropStrayComments removes the comments of the views that have been dropped.
func DropStrayComments(ctx context.Context, tx *store.Tx) error {
	return moveComments(ctx, tx, func(snap *store.Snapshot, s Subject) Subject {
		if _, exists := snap.Meta(viewPrefix + s[1]); s[1] != "" && !exists {
			return Subject{}
		}
		return s
	})
}
