// Package defaults holds what serve does without flags, so that the flags and the Go options agree.
// The limits of one operation are in plan.DefaultLimits.
package defaults

import (
	"errors"
	"fmt"
	"net/url"
	"time"
)

// The defaults of the flags with these names.
const (
	Timeout     = time.Minute
	SlowQuery   = time.Second
	Inverse     = "verify"
	VerifyEvery = 5 * time.Minute

	MaxMemoryBytes                = 1 << 30
	MaxBodyBytes                  = 8 << 20
	MaxInFlight                   = 512
	MaxConnections                = 20_000
	MaxSubscriptions              = 100_000
	MaxSubscriptionsPerConnection = 1_000
)

// Fill gives a limit its default if it is zero, and refuses one that is negative.
func Fill(limit *int, usual int, option string) error {
	if *limit < 0 {
		return fmt.Errorf("%s cannot be negative", option)
	}
	if *limit == 0 {
		*limit = usual
	}
	return nil
}

// CheckLambdaURL refuses a URL that no call could reach. Its error does not repeat the URL, which may hold a key.
func CheckLambdaURL(text string) error {
	if text == "" {
		return nil
	}
	u, err := url.Parse(text)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" {
		return errors.New("the lambda URL must start with http:// or https:// and a host")
	}
	return nil
}
