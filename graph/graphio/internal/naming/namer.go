package naming

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/lapbench/lapbench/graph/graphio/internal/arcs"
	"github.com/lapbench/lapbench/graph/graphio/internal/lex"
	"github.com/lapbench/lapbench/internal/hugepage"
)

// Namer gives each id a token while a file is read, since only the last id
// settles whether all are numbers. A plain small number is its own token. Any
// other id is a name, and name i has the token ^i.
//
// Names wait in batches, so that the cache misses of their look-ups overlap,
// which those of a map cannot.
type Namer struct {
	text   []byte   // the names, one after another
	ends   []int    // of each name in text
	tokens keyTable // of the names

	waiting     []waitingID
	waitingText []byte
	fetched     byte // the sum of bytes that were read only to bring them into the cache
	// reordered reports whether the names have left the order of the file.
	reordered bool
}

type waitingID struct {
	key   uint64
	token *int32
	long  []byte // the id, if the key is only its hash
}

// The two highest bits of a key tell its kind. If the highest is 0, the key is up
// to eight bytes of text, of which the eighth is ASCII.
const (
	numberKey = 0b10 << 62
	hashKey   = 0b11 << 62
)

// batchSize is how many ids wait for their tokens.
const batchSize = 128

// hashSeed is random, so that no file can aim at collisions. It affects no result.
var hashSeed = maphash.MakeSeed()

// Assign sets *token to the token of id, which is not empty, at the latest in Flush.
// It reports whether the id is a plain number: up to 18 digits, without a leading zero.
func (n *Namer) Assign(token *int32, id []byte) (plain bool) {
	var value uint64
	if id[0]-'0' <= 9 && len(id) <= 18 && (id[0] != '0' || len(id) == 1) {
		var digits int
		value, digits = lex.ScanDigits(id, 0, 0)
		plain = digits == len(id)
	}
	switch {
	case plain && value <= math.MaxInt32:
		*token = int32(value)
	case plain:
		n.AssignLong(token, value)
	case len(id) < 8 || len(id) == 8 && id[7] < 0x80:
		n.wait(packText(id), token, nil)
	default:
		n.waitHashed(maphash.Bytes(hashSeed, id), token, id)
	}
	return plain
}

// AssignLong is Assign for a plain number beyond 31 bits.
func (n *Namer) AssignLong(token *int32, id uint64) { n.wait(numberKey|id, token, nil) }

// packText returns up to eight bytes as a word, with the first as the lowest.
func packText(text []byte) uint64 {
	if cap(text) >= 8 {
		return lex.Word64(text[:8]) & (1<<(8*uint(len(text))) - 1)
	}
	var padded [8]byte
	copy(padded[:], text)
	return lex.Word64(padded[:])
}

func (n *Namer) wait(key uint64, token *int32, long []byte) {
	n.waiting = append(n.waiting, waitingID{key, token, long})
	if len(n.waiting) == batchSize {
		n.Flush()
	}
}

func (n *Namer) waitHashed(hash uint64, token *int32, id []byte) {
	start := len(n.waitingText)
	n.waitingText = append(n.waitingText, id...)
	n.wait(hashKey|hash, token, n.waitingText[start:])
}

// Flush completes the calls of Assign.
func (n *Namer) Flush() {
	n.tokens.reserve(len(n.waiting))
	for _, w := range n.waiting {
		*w.token = n.tokens.slots[n.tokens.home(w.key)].value // only to fetch the slot
	}
	for i := range n.waiting {
		n.lookUp(&n.waiting[i])
	}
	if len(n.waitingText) > 0 {
		n.checkHashed()
	}
	n.waiting = n.waiting[:0]
	n.waitingText = n.waitingText[:0]
}

// lookUp gives w the token of its key, which is a new name's if the key is new.
func (n *Namer) lookUp(w *waitingID) {
	token := n.tokens.at(w.key)
	if *token == 0 {
		*token = n.add(w)
	}
	*w.token = *token
}

// checkHashed finds other keys for the waiting ids that only share a hash with
// the names that they were taken for.
func (n *Namer) checkHashed() {
	for _, w := range n.waiting {
		n.fetched += n.text[n.ends[^*w.token]-1]
	}
	for i := range n.waiting {
		w := &n.waiting[i]
		for w.long != nil && !bytes.Equal(w.long, n.name(*w.token)) {
			w.key = hashKey | (w.key + 1)
			n.tokens.reserve(1)
			n.lookUp(w)
			n.reordered = true
		}
	}
}

// add makes a name of w, and returns its token.
func (n *Namer) add(w *waitingID) (token int32) {
	const longestNumber = 18
	n.text = roomFor(n.text, longestNumber+len(w.long))
	switch {
	case w.long != nil:
		n.text = append(n.text, w.long...)
	case w.key >= numberKey:
		n.text = strconv.AppendUint(n.text, w.key-numberKey, 10)
	default:
		length := len(n.text) + (bits.Len64(w.key)+7)/8
		n.text = binary.LittleEndian.AppendUint64(n.text, w.key)[:length]
	}
	n.ends = append(roomFor(n.ends, 1), len(n.text))
	return ^int32(len(n.ends) - 1)
}

// roomFor makes room for more elements. It doubles s, where append would add a
// quarter and so touch five times the memory.
func roomFor[T any](s []T, more int) []T {
	if cap(s)-len(s) >= more {
		return s
	}
	return slices.Grow(s, len(s)+more)
}

// name returns the id that has a negative token.
func (n *Namer) name(token int32) []byte {
	i, start := ^token, 0
	if i > 0 {
		start = n.ends[i-1]
	}
	return n.text[start:n.ends[i]]
}

// byAppearance replaces each token in list by its place in written, which has
// the distinct spellings in the order of the file. It empties n.
func (n *Namer) byAppearance(list *arcs.List) (written []string) {
	n.nameNumbers(list)
	written = make([]string, len(n.ends))
	text, start := string(n.text), 0
	for i, end := range n.ends {
		written[i] = text[start:end]
		start = end
	}
	reordered := n.reordered
	*n = Namer{}
	for a := range list.All() {
		a.From, a.To = ^a.From, ^a.To
	}
	if reordered {
		return restoreOrder(written, list)
	}
	return written
}

// nameNumbers makes names of the small numbers in list too.
func (n *Namer) nameNumbers(list *arcs.List) {
	namesBefore := len(n.ends)
	for a := range list.All() {
		if a.From >= 0 {
			n.wait(numberKey|uint64(a.From), &a.From, nil)
		}
		if a.To >= 0 {
			n.wait(numberKey|uint64(a.To), &a.To, nil)
		}
	}
	n.Flush()
	if namesBefore > 0 && len(n.ends) > namesBefore {
		n.reordered = true
	}
}

// restoreOrder returns the names that list has, in the order in which it first
// has them, and renumbers list to match.
func restoreOrder(names []string, list *arcs.List) (ordered []string) {
	ordered = make([]string, 0, len(names))
	places := hugepage.Make[int32](len(names)) // plus 1
	place := func(name int32) int32 {
		if places[name] == 0 {
			ordered = append(ordered, names[name])
			places[name] = int32(len(ordered))
		}
		return places[name] - 1
	}
	for a := range list.All() {
		a.From = place(a.From)
		a.To = place(a.To)
	}
	return ordered
}

// Distinct counts the different tokens in list after its first arc, and returns the
// largest of them.
func Distinct(list *arcs.List) (count int, largest int32) {
	var seen keyTable
	for a := range list.All() {
		if a != list.First() {
			seen.reserve(2)
			seen.at(numberKey | uint64(uint32(a.From)))
			seen.at(numberKey | uint64(uint32(a.To)))
			largest = max(largest, a.From, a.To)
		}
	}
	return seen.used, largest
}

// DropFirst takes the first arc out of list, with any ids that only it has.
func (n *Namer) DropFirst(list *arcs.List) {
	list.DropFirst()
	n.reordered = true
}

// keyTable is a hash table with linear probing for keys other than zero.
type keyTable struct {
	slots []slot // a power of two, at most two thirds of them used
	used  int
	salt  uint64 // random, so that no file can aim at collisions; it affects no result
}

type slot struct {
	key   uint64
	value int32
}

func (t *keyTable) home(key uint64) uint64 {
	const golden = 0x9e3779b97f4a7c15 // 2⁶⁴/φ
	high, low := bits.Mul64(key^t.salt, golden)
	home, _ := bits.Mul64((high^low)*golden, uint64(len(t.slots)))
	return home
}

// reserve makes room for up to 256 more keys.
func (t *keyTable) reserve(more int) {
	if 3*(t.used+more) < 2*len(t.slots) {
		return
	}
	old := t.slots
	if old == nil {
		t.salt = rand.Uint64()
	}
	t.slots = hugepage.Make[slot](max(512, 2*len(old)))
	t.used = 0
	for _, s := range old {
		if s.key != 0 {
			*t.at(s.key) = s.value
		}
	}
}

// at returns the value of key, which is zero if the key is new.
func (t *keyTable) at(key uint64) *int32 {
	for i := t.home(key); ; i = (i + 1) & uint64(len(t.slots)-1) {
		s := &t.slots[i]
		if s.key == 0 {
			s.key = key
			t.used++
		}
		if s.key == key {
			return &s.value
		}
	}
}
