package scalar

import (
	"strconv"
	"strings"
)

// SameNumber reports whether two JSON numbers are equal, to the last digit: 3.0 is 3, and 1e2 is 100.
func SameNumber(a, b string) bool { return a == b || normal(a) == normal(b) }

// WholeNumber writes a JSON number such as 10.0 or 1e3 as an integer, without rounding.
// One that has a fraction, or more digits than 64 bits can hold, stays as it is.
func WholeNumber(number string) string {
	const mostDigits = 19
	d := normal(number)
	if d.digits == "" {
		return "0"
	}
	if d.exponent < 0 || int64(len(d.digits))+d.exponent > mostDigits {
		return number
	}
	whole := d.digits + strings.Repeat("0", int(d.exponent))
	if d.negative {
		return "-" + whole
	}
	return whole
}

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
