package store

import (
	"cmp"
	"hash/maphash"
	"iter"
)

// tree is an immutable ordered map, a treap. The nil tree is empty.
type tree[K cmp.Ordered, V any] struct {
	key         K
	value       V
	priority    uint64
	left, right *tree[K, V]
}

var seed = maphash.MakeSeed()

func (t *tree[K, V]) get(key K) (value V, ok bool) {
	for t != nil {
		switch {
		case key < t.key:
			t = t.left
		case key > t.key:
			t = t.right
		default:
			return t.value, true
		}
	}
	return value, false
}

// with returns a tree whose root and path to key are new nodes.
func (t *tree[K, V]) with(key K, value V) *tree[K, V] {
	if t == nil {
		return &tree[K, V]{key: key, value: value, priority: maphash.Comparable(seed, key)}
	}
	root := *t
	switch {
	case key < t.key:
		child := t.left.with(key, value)
		if root.left = child; child.priority > root.priority {
			root.left, child.right = child.right, &root
			return child
		}
	case key > t.key:
		child := t.right.with(key, value)
		if root.right = child; child.priority > root.priority {
			root.right, child.left = child.left, &root
			return child
		}
	default:
		root.value = value
	}
	return &root
}

func (t *tree[K, V]) without(key K) *tree[K, V] {
	if t == nil {
		return nil
	}
	root := *t
	switch {
	case key < t.key:
		root.left = t.left.without(key)
	case key > t.key:
		root.right = t.right.without(key)
	default:
		return t.left.join(t.right)
	}
	return &root
}

// join needs all of t's keys to be below the other's.
func (t *tree[K, V]) join(other *tree[K, V]) *tree[K, V] {
	if t == nil || other == nil {
		return cmp.Or(t, other)
	}
	if t.priority > other.priority {
		root := *t
		root.right = t.right.join(other)
		return &root
	}
	root := *other
	root.left = t.join(other.left)
	return &root
}

// from iterates in order over the entries at or above a key.
func (t *tree[K, V]) from(first K) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { t.walk(first, yield) }
}

func (t *tree[K, V]) walk(first K, yield func(K, V) bool) bool {
	if t == nil {
		return true
	}
	return (t.key < first || t.left.walk(first, yield) && yield(t.key, t.value)) && t.right.walk(first, yield)
}
