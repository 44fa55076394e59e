// Package textfile reads text as people save it: in UTF-8 or UTF-16, with or
// without a byte-order mark, and with any line ending.
package textfile

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"unicode/utf16"
	"unicode/utf8"
)

// Read returns a file as UTF-8 with \n line endings.
func Read(path string) ([]byte, error) {
	raw, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Decode(path, raw)
}

// ReadJSON is [Read] for a file that must be JSON.
func ReadJSON(path string) ([]byte, error) {
	text, err := Read(path)
	if err != nil {
		return nil, err
	}
	return text, CheckJSON(path, text)
}

// CheckJSON says where a text stops being JSON.
func CheckJSON(name string, text []byte) error {
	var syntax *json.SyntaxError
	if !errors.As(json.Unmarshal(text, new(json.RawMessage)), &syntax) {
		return nil
	}
	return fmt.Errorf("%s:%s: not valid JSON: %w", name, place(text, max(int(syntax.Offset)-1, 0)), syntax)
}

// place returns the "line:column" of a byte.
func place(text []byte, offset int) string {
	before := text[:offset]
	line := bytes.Count(before, []byte("\n")) + 1
	lineStart := bytes.LastIndexByte(before, '\n') + 1
	return fmt.Sprintf("%d:%d", line, utf8.RuneCount(before[lineStart:])+1)
}

// Decode is [Read] for bytes from elsewhere. Name appears in errors.
func Decode(name string, raw []byte) ([]byte, error) {
	text, err := toUTF8(raw)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; save it as UTF-8", name, err)
	}
	text = bytes.TrimLeft(text, "\ufeff")
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if utf8.Valid(text) {
		return text, nil
	}
	// A legacy code page does not say which one it is, so it is not guessed at.
	for at := 0; ; {
		r, size := utf8.DecodeRune(text[at:])
		if r == utf8.RuneError && size == 1 {
			return nil, fmt.Errorf("%s:%s: byte 0x%02X is not UTF-8, so the encoding may be a code page such as Windows-1252; save it as UTF-8", name, place(text, at), text[at])
		}
		at += size
	}
}

// toUTF8 converts UTF-16, and returns other text as it is. It recognises UTF-16 by its
// byte-order mark or, since the files that gql2dql reads start with ASCII, by a zero byte.
func toUTF8(raw []byte) ([]byte, error) {
	var order binary.ByteOrder
	switch {
	case len(raw) < 2:
		return raw, nil
	case bytes.HasPrefix(raw, []byte{0, 0}) || len(raw) >= 4 && raw[2] == 0 && raw[3] == 0:
		return nil, errors.New("the encoding looks like UTF-32, or it is not text")
	case raw[0] == 0xff && raw[1] == 0xfe || raw[1] == 0:
		order = binary.LittleEndian
	case raw[0] == 0xfe && raw[1] == 0xff || raw[0] == 0:
		order = binary.BigEndian
	default:
		return raw, nil
	}
	text := make([]byte, 0, len(raw)/2)
	for ; len(raw) >= 2; raw = raw[2:] {
		r := rune(order.Uint16(raw))
		if utf16.IsSurrogate(r) {
			raw = raw[2:]
			if len(raw) < 2 {
				return nil, errors.New("its UTF-16 ends in the middle of a character")
			}
			r = utf16.DecodeRune(r, rune(order.Uint16(raw)))
			if r == utf8.RuneError {
				return nil, errors.New("its UTF-16 has half a surrogate pair")
			}
		}
		text = utf8.AppendRune(text, r)
	}
	if len(raw) > 0 {
		return nil, errors.New("its UTF-16 ends in the middle of a character")
	}
	return text, nil
}
