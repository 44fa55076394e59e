package scalar

import (
	"strconv"
	"strings"
)

// SameNumber reports whether two JSON numbers are equal, to the last digit: 3.0 is 3, and 1e2 is 100.
func SameNumber(a, b string) bool { return a == b || normal(a) == normal(b) }

// decimal is digits times ten to the exponent, without leading or trailing zeros.
// It is not a big.Rat, which would allocate every digit of a caller's 1e999999999.
type decimal struct {
	negative bool
	digits   string
	exponent int64
}

func normal(number string) decimal {
	unsigned, negative := strings.CutPrefix(strings.ToLower(number), "-")
	mantissa, power, scaled := strings.Cut(unsigned, "e")
	exponent, err := strconv.ParseInt(power, 10, 32)
	if scaled && err != nil {
		return decimal{digits: number}
	}
	whole, fraction, _ := strings.Cut(mantissa, ".")
	padded := strings.TrimLeft(whole+fraction, "0")
	digits := strings.TrimRight(padded, "0")
	if digits == "" {
		return decimal{}
	}
	return decimal{negative, digits, exponent + int64(len(padded)-len(digits)-len(fraction))}
}
