package textfile

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"
)

func inUTF16(order binary.AppendByteOrder, text string) string {
	var raw []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		raw = order.AppendUint16(raw, unit)
	}
	return string(raw)
}

func TestDecodeGivesTheCleanText(t *testing.T) {
	for _, clean := range []string{"# café, 東京, 🙂\ntype A {\n  b: Int\n}\n", "a", "\n"} {
		windows := strings.ReplaceAll(clean, "\n", "\r\n")
		for name, raw := range map[string]string{
			"UTF-8":             clean,
			"a mark":            "\ufeff" + clean,
			"two marks":         "\ufeff\ufeff" + clean,
			"CRLF":              windows,
			"CR":                strings.ReplaceAll(clean, "\n", "\r"),
			"UTF-16LE":          inUTF16(binary.LittleEndian, "\ufeff"+windows),
			"UTF-16BE":          inUTF16(binary.BigEndian, "\ufeff"+windows),
			"UTF-16LE, no mark": inUTF16(binary.LittleEndian, clean),
			"UTF-16BE, no mark": inUTF16(binary.BigEndian, clean),
		} {
			if text, err := Decode("f", []byte(raw)); err != nil || string(text) != clean {
				t.Errorf("%s: got %q and %v, want %q", name, text, err, clean)
			}
		}
	}
}

func TestDecodeNamesWhatItCannotRead(t *testing.T) {
	smile := inUTF16(binary.LittleEndian, "\ufeffa🙂")
	for raw, cause := range map[string]string{
		"é\r\nüb\xe9":                   "f:2:3: byte 0xE9 is not UTF-8",
		"\xff\xfe\x00\x00a\x00\x00\x00": "UTF-32",
		"\x00\x00\xfe\xff\x00\x00\x00a": "UTF-32",
		smile[:3]:                       "ends in the middle",
		smile[:6]:                       "ends in the middle",
		smile[:6] + "a\x00":             "half a surrogate pair",
	} {
		_, err := Decode("f", []byte(raw))
		if message := fmt.Sprint(err); !strings.HasPrefix(message, "f:") || !strings.Contains(message, cause) || !strings.HasSuffix(message, "save it as UTF-8") {
			t.Errorf("%q: got %v, want %q", raw, err, cause)
		}
	}
}

func TestCheckJSON(t *testing.T) {
	for text, want := range map[string]string{
		`{"a": [1]}`:          "<nil>",
		"":                    "f:1:1: not valid JSON: unexpected end",
		"{\n\"é\": NaN}":      "f:2:6: not valid JSON",
		"{\"a\": 1,\n}":       "f:2:1: not valid JSON",
		"// note\n{\"a\": 1}": "f:1:1: not valid JSON",
	} {
		if got := fmt.Sprint(CheckJSON("f", []byte(text))); !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}
