// Package cursor encodes a position in an order as opaque text. The text holds the whole position,
// so it works on any server, and after its row is deleted. It is not signed: a forged
// cursor only names a position, which reveals no more than a filter would.
package cursor

import (
	"bytes"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"unicode/utf8"

	"github.com/gql2dql/gql2dql/internal/data/model"
	"github.com/gql2dql/gql2dql/internal/data/scalar"
)

// Position is the place of a row: its sort keys, and then its uid.
type Position struct {
	Keys []scalar.Value
	UID  uint64
}

// Order identifies an order, so that a cursor is not used with another.
type Order uint32

// OrderOf returns the Order that a description stands for.
func OrderOf(description string) Order { return Order(crc32.ChecksumIEEE([]byte(description))) }

// A cursor is base64 of: the format, the order, the uid, each key as its length plus one
// and its text (a missing one as 0), and a checksum. Clients keep cursors, so format 1 must stay readable.
const (
	format  = 1
	sumSize = 4
)

// Append adds the cursor of a position to out.
func Append(out []byte, order Order, p Position) []byte {
	raw := append(make([]byte, 0, 64), format)
	raw = binary.BigEndian.AppendUint32(raw, uint32(order))
	raw = binary.AppendUvarint(raw, p.UID)
	for _, key := range p.Keys {
		if key.Missing() {
			raw = append(raw, 0)
			continue
		}
		text := key.String()
		raw = binary.AppendUvarint(raw, uint64(len(text))+1)
		raw = append(raw, text...)
	}
	raw = binary.BigEndian.AppendUint32(raw, crc32.ChecksumIEEE(raw))
	return base64.RawURLEncoding.AppendEncode(out, raw)
}

var (
	errMadeUp     = errors.New("this is not a cursor that a connection gave")
	errOtherOrder = errors.New("this cursor was made for another type or order")
)

// Parse reads a cursor of an order whose keys are of the given kinds.
func Parse(text string, order Order, kinds []model.Scalar) (Position, error) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(text)
	end := len(raw) - sumSize
	if err != nil || end < 6 || raw[0] != format || binary.BigEndian.Uint32(raw[end:]) != crc32.ChecksumIEEE(raw[:end]) {
		return Position{}, errMadeUp
	}
	if Order(binary.BigEndian.Uint32(raw[1:])) != order {
		return Position{}, errOtherOrder
	}
	rest := bytes.NewBuffer(raw[5:end])
	p := Position{Keys: make([]scalar.Value, len(kinds))}
	p.UID, err = binary.ReadUvarint(rest)
	if err != nil || p.UID == 0 {
		return p, errMadeUp
	}
	for i, kind := range kinds {
		size, err := binary.ReadUvarint(rest)
		if err != nil || size > uint64(rest.Len())+1 {
			return p, errMadeUp
		}
		if size == 0 {
			continue
		}
		key := rest.Next(int(size) - 1)
		p.Keys[i], err = scalar.Parse(kind, string(key))
		if err != nil || !utf8.Valid(key) {
			return p, errMadeUp
		}
	}
	if rest.Len() > 0 {
		return p, errMadeUp
	}
	return p, nil
}
