package operator

import (
	"math/bits"
	"slices"
)

const (
	maxDigitBits = 11
	// fewWords are quicker to sort by insertion.
	fewWords = 24
)

// sortWords sorts different words, which have no bit from high on and ascend in the
// bits below low. With shared set, the workers divide the buckets of the first digit.
func (r *Run) sortWords(words, spare []uint64, low, high int, shared bool) {
	const stepsPerWord = 8
	workers := 1
	if shared {
		workers = r.WorkersFor(stepsPerWord * float64(len(words)))
	}
	if slices.IsSorted(words) {
		return
	}
	if workers == 1 {
		radixSort(words, spare, low, high)
		return
	}
	r.shareBuckets(workers, words, spare, low, high)
}

func (r *Run) shareBuckets(workers int, words, spare []uint64, low, high int) {
	var ends [1 << maxDigitBits]int32
	buckets, high := distribute(words, spare, low, high, ends[:])
	r.Share(workers, func(w *Worker) {
		from, to := share(len(words), w.Index, workers)
		start := 0
		for _, end := range buckets {
			if from <= start && start < to && int(end) > start {
				w.Check()
				radixSort(words[start:end], spare[start:end], low, high)
			}
			start = int(end)
		}
	})
}

func radixSort(words, spare []uint64, low, high int) {
	switch {
	case high <= low:
	case len(words) <= fewWords:
		for i := 1; i < len(words); i++ {
			w, at := words[i], i
			for ; at > 0 && words[at-1] > w; at-- {
				words[at] = words[at-1]
			}
			words[at] = w
		}
	case len(words) < 1<<8:
		var ends [1 << 7]int32
		sortBuckets(words, spare, low, high, ends[:])
	default:
		var ends [1 << maxDigitBits]int32
		sortBuckets(words, spare, low, high, ends[:])
	}
}

func sortBuckets(words, spare []uint64, low, high int, ends []int32) {
	ends, high = distribute(words, spare, low, high, ends)
	start := int32(0)
	for _, end := range ends {
		if end-start > 1 {
			radixSort(words[start:end], spare[start:end], low, high)
		}
		start = end
	}
}

// distribute orders words stably by the highest digit in which they differ. It returns
// where each bucket ends, in the zeros that it is given, and the digit's lowest bit.
func distribute(words, spare []uint64, low, high int, ends []int32) ([]int32, int) {
	var differing uint64
	for _, w := range words {
		differing |= w ^ words[0]
	}
	high = max(low, min(high, bits.Len64(differing)))
	width := min(high-low, bits.Len(uint(len(ends)))-1, bits.Len(uint(len(words))))
	shift, mask := uint(high-width)&63, uint64(1)<<width-1
	ends = ends[:mask+1]
	for _, w := range words {
		ends[w>>shift&mask]++
	}
	var sum int32
	for i, count := range ends {
		ends[i], sum = sum, sum+count
	}
	for _, w := range words {
		digit := w >> shift & mask
		spare[ends[digit]] = w
		ends[digit]++
	}
	copy(words, spare)
	return ends, high - width
}
